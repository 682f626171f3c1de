"""What labs and pipelines put around the values."""

import numpy as np
import pandas as pd
import pytest

from dagprobit import InputError, read
from dagprobit.data.decisions import Log, is_routine
from dagprobit.data.formats import sheets
from dagprobit.data.formats.catalogue import _from_book
from dagprobit.data.parsing.grid import Rows


def csv(table, **options):
    return table.to_csv(**options).encode()


def tidy(cycles, names=("Sample", "Gene", "Ct")):
    return cycles.stack().reset_index().set_axis(list(names), axis=1)


def same(data, table):
    pd.testing.assert_frame_equal(data.expression.loc[table.index, table.columns], table)
    assert data.expression.shape == table.shape


class Book(sheets.Workbook):
    """A workbook without the parser's process."""

    def __init__(self, **tables):
        self.name, self.tables = "book.xlsx", tables
        self.sheets = self.visible = list(tables)

    def rows(self, sheet, log=None):
        lines = [line.split(",") for line in self.tables[sheet].to_csv(index=False).splitlines()]
        return Rows(f"{self.name}, sheet '{sheet}',", lambda: enumerate(lines, 1), len(lines))

    def read(self, **overrides):
        matrix = _from_book(self, log := Log(overrides), None)
        return pd.DataFrame(matrix.values, matrix.sample_ids, matrix.gene_names), matrix, log


def test_plates_on_several_sheets_are_joined_but_not_their_copy(cycles):
    parts = {"A": cycles.iloc[:6, :3], "B": cycles.iloc[6:, 3:], "C": cycles.iloc[:6, 3:], "D": cycles.iloc[6:, :3]}
    book = Book(**{name: tidy(part) for name, part in parts.items()}, copy=tidy(parts["A"]))
    values, _, log = book.read()
    pd.testing.assert_frame_equal(values[cycles.columns], cycles)
    assert log.decision("sheet").value == "all 4 sheets like A"
    assert book.read(sheet="D")[0].shape == (6, 3)


def test_a_sheet_or_a_file_for_each_gene(cycles, named):
    cycles = cycles[["GAPDH", "IL8", "TP53"]]
    tables = {gene: pd.DataFrame({"Sample": ct.index, "Ct1": ct - 0.1, "Ct2": ct + 0.1}) for gene, ct in cycles.items()}
    pd.testing.assert_frame_equal(Book(**tables).read()[0], cycles)
    same(read([named(f"{gene}.csv", table.to_csv(index=False)) for gene, table in tables.items()]), cycles)


def test_a_sheet_for_each_group_is_offered(genes):
    book = Book(tumour=genes[:6].reset_index(), normal=genes[6:].reset_index())
    values, _, log = book.read()
    assert len(values) == 6
    assert "further samples or genes of 'normal'" in log.warnings[0]
    values, matrix, _ = book.read(sheet=log.decision("sheet").choices[0])
    pd.testing.assert_frame_equal(values, genes)
    assert list(matrix.samples["sheet"]) == ["tumour"] * 6 + ["normal"] * 6


@pytest.mark.parametrize("names", ["Probe Gen Ct", "样本 基因 Ct值", "Patient miR Cq", "Vzorek Cíl Ct"])
def test_wells_under_other_headings(cycles, names):
    data = read(csv(pd.concat([tidy(cycles + shift, names.split()) for shift in (-0.1, 0.1)]), index=False))
    same(data, cycles)
    assert data.scale == "ct"


def test_numbered_replicates_with_a_code_for_no_signal(cycles):
    cycles = cycles.set_axis([str(i + 1) for i in range(12)])
    wells = pd.concat([cycles - 0.1, cycles + 0.1, cycles]).round(2)
    wells.iloc[-1, 0] = -1
    same(read(csv(wells.sort_index().assign(group="a"), index_label="sample")), cycles)


def test_an_excluded_well_is_left_out(cycles):
    wells = tidy(cycles).assign(Excluded="Unchecked")
    same(read(csv(pd.concat([wells, wells[:1].assign(Ct=12.5, Excluded="Checked")]), index=False)), cycles)


def test_delta_ct_is_not_read_in_silence(genes):
    assert read(csv(tidy(genes, ("Sample", "Gene", "Normalized Ct")), index=False)).scale is None
    assert any("If these are qPCR's ΔCt" in note and not is_routine(note) for note in read(csv(genes)).notes)


def test_the_quality_of_the_rna_is_no_gene(cycles):
    quality = {"RNA conc": np.linspace(80.5, 300.1, 12), "A260/A280": np.linspace(1.8, 2.1, 12)}
    same(read(csv(cycles.assign(**quality))), cycles)


def test_columns_of_statistics_are_no_samples(genes):
    tests = dict.fromkeys(["logFC", "t", "P.Value", "B", "MaxPepProb"], np.linspace(0.1, 0.9, 6))
    same(read(csv(genes.T.assign(**tests, biotype="coding", tf_family="-"), index_label="gene")), genes)


@pytest.mark.parametrize(
    "forms", [("{} Log Ratio", "{} Unshared Log Ratio"), ("[{}](normalized)", "[{}](raw)"), ("{}", "{}(norm)")]
)
def test_two_kinds_of_value_are_no_further_samples(genes, forms):
    both = pd.concat([genes.rename(forms[0].format), (genes + 1).rename(forms[1].format)])
    same(read(csv(both.T, index_label="#gene")), genes)


def test_files_whose_columns_are_named_after_their_sample(genes, named):
    counts = (genes * 100).round()[:3]
    files = [
        named(f"{s}.txt", [["gene", f"{s}_FPKM", f"{s}_count"], *([g, 1.5, int(n)] for g, n in row.items())])
        for s, row in counts.iterrows()
    ]
    same(read(files), counts)


def test_maxquant_after_excel_and_without_lfq(named):
    header = ["Protein IDs", "Intensity a", "Intensity b", "LFQ intensity a", "LFQ intensity b", "MS/MS IDs"]
    data = read(named("p.txt", [header, ["P1", 5, 6, 0, 0, "1;2"], [";3;4", "7;8"], ["P2", 7, 8, 0, 0, "5"]]))
    assert data.expression.to_dict("list") == {"P1": [5, 6], "P2": [7, 8]}


def test_a_platform_s_annotation_is_refused():
    with pytest.raises(InputError, match="platform's annotation"):
        read(b"^Annotation\n!platform_table_begin\nID\tGI\n1_at\t91\n2_at\t51\n!platform_table_end\n")


@pytest.mark.parametrize("form", ["'{}'", "gene-{}", "{}-mRNA"])
def test_a_wrapped_symbol_is_found(genes, form):
    data = read(csv(genes.rename(columns=form.format)))
    assert data.match_genes("tp53, CXCL8").found == [form.format("TP53"), form.format("IL8")]


def test_a_sheet_for_each_sample(genes):
    book = Book(
        **{sample: row.rename("value").rename_axis("gene").reset_index() for sample, row in genes[:3].iterrows()}
    )
    pd.testing.assert_frame_equal(book.read()[0], genes[:3])


def test_means_by_group_are_no_further_plate(cycles):
    means = tidy(cycles[:2].set_axis(["case", "control"]), ("Sample", "Gene", "Ct Mean"))
    pd.testing.assert_frame_equal(Book(wells=tidy(cycles), means=means).read()[0], cycles)


@pytest.mark.parametrize(
    ("title", "header"), [("Quantitative analysis of Cycling A.Green ({})", "No.,Color,Name,Ct"), ("{}", "Sample,Ct")]
)
def test_a_table_for_each_gene_under_its_title(cycles, title, header):
    tube = "1,255," * header.startswith("No.")
    blocks = ([title.format(g), header, *(f"{tube}{s},{ct}" for s, ct in cycles[g].items()), ""] for g in cycles)
    same(read("\n".join(line for block in blocks for line in block).encode()), cycles)


def test_a_long_table_of_mixed_values_is_refused(genes):
    both = pd.concat(tidy(genes, ("sample", "gene", "value")).assign(metric=kind) for kind in ("count", "tpm"))
    with pytest.raises(InputError, match="several kinds of values"):
        read(csv(both, index=False))


@pytest.mark.parametrize("form", ["star/{}/Aligned.out.bam", "../{}Aligned.out.bam", "out/{}.genes.results", "GSM7_{}"])
def test_ids_inside_the_names_of_files(genes, form):
    sheet = pd.Series(range(12), genes.index, name="age")[::-1]
    data = read(csv(genes.rename(form.format).T, index_label="gene"), samples=csv(sheet, index_label="sample"))
    assert list(data.samples["age"]) == list(range(12))
