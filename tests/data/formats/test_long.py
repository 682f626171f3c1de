"""Long tables, tables with several columns per sample, and tables that hold no expression."""

import numpy as np
import pandas as pd
import pytest

from dagprobit import InputError, read
from dagprobit.data import AmbiguousInput
from dagprobit.data.parsing import columns, grid


def csv(table, **options):
    return table.to_csv(**{"index": False} | options).encode()


@pytest.fixture
def long(table):
    return table.reset_index().melt(["sample", "relapse"], var_name="gene")


@pytest.mark.parametrize("seed", range(12))
def test_any_long_table_gives_its_matrix_back(seed):
    rng = np.random.default_rng(seed)
    n, p = (60, 50) if seed == 0 else rng.integers(4, 15, 2)  # the first is long enough for the quick parser
    truth = pd.DataFrame(rng.normal(8, 2, (n, p)).round(3), [f"P{i}" for i in range(n)], [f"ABC{j}" for j in range(p)])
    truth = truth.mask(rng.random(truth.shape) < 0.05 * (seed % 2))
    sample, gene = rng.choice(["sample", "Patient ID", "SampleName"]), rng.choice(["gene", "Gene Symbol", "analyte"])
    value = rng.choice(["value", "log2 expression", "NPX", "Concentration"])
    rows = truth.stack().dropna().rename_axis([sample, gene]).rename(value).reset_index()
    rows["age"] = rows[sample].str[1:].astype(int) + 40
    rows["pathway"] = np.where(rows[gene].str[3:].astype(int) % 2, "immune", "growth")
    rows = rows.sample(frac=1, random_state=seed)[rng.permutation(rows.columns)]
    data = read(csv(rows, **[{}, {"sep": "\t", "index": True}, {"sep": ";", "decimal": ","}][seed % 3]))
    assert data.expression.shape == truth.shape
    pd.testing.assert_frame_equal(data.expression.loc[truth.index, truth.columns], truth)
    assert (data.samples["age"]["P3"], data.features["pathway"]["ABC1"]) == (43, "immune")


def test_keys_without_telling_names_are_found_with_a_warning(long, genes):
    data = read(csv(long.rename(columns={"sample": "Var2", "gene": "Var1"})))
    pd.testing.assert_frame_equal(data.expression, genes)
    assert "long table" in data.warnings[0]


@pytest.mark.parametrize(("heading", "scale"), [("dCt", "delta_ct"), ("-dCt", "expression"), ("2^-ddCt", "expression")])
def test_the_heading_of_the_values_tells_their_scale(long, genes, heading, scale):
    data = read(csv(long.rename(columns={"value": heading, "relapse": "grp"})))
    pd.testing.assert_frame_equal(data.expression, genes)
    assert data.scale == scale


def test_a_long_table_has_its_own_limit_on_lines(monkeypatch, long):
    monkeypatch.setattr(grid, "MAX_ROWS", 50)
    assert read(csv(long)).expression.shape == (12, 6)
    with pytest.raises(InputError, match="limit of 50 lines"):
        read(csv(long), layout="wide")
    monkeypatch.setattr(columns, "MAX_ROWS", 60)
    with pytest.raises(InputError, match="limit of 60 lines"):
        read(csv(long))


def test_a_visit_splits_a_patient(long):
    visits = pd.concat([long.assign(visit="before"), long.assign(visit="after", value=long["value"] + 1)])
    data = read(csv(visits.rename(columns={"sample": "patient"})))
    assert np.allclose(data.expression.loc["S2 after"] - data.expression.loc["S2 before"], 1)


def test_of_two_unnamed_measures_the_user_chooses(long, genes):
    content = csv(long.rename(columns={"value": "first"}).assign(second=long["value"] * 2))
    with pytest.raises(AmbiguousInput, match="which of its columns"):
        read(content)
    pd.testing.assert_frame_equal(read(content, value_column="second").expression, genes * 2)


def test_a_table_that_may_be_long_is_doubted(long):
    assert "set the layout to long" in " ".join(read(csv(long.drop(columns="sample"))).warnings)


def test_a_wide_table_with_crossed_annotations_stays_wide(genes):
    design = genes.assign(patient=list("abcd") * 3, target=np.repeat(["none", "MYC", "KRAS"], 4))
    assert read(csv(design)).expression.shape == (12, 6)


def test_firehose_gives_the_counts(named, genes):
    counts = (2**genes).round()
    lines = [
        ["Hybridization REF", *np.repeat(counts.index, 3)],
        ["gene", *["raw_counts", "median_length_normalized", "RPKM"] * 12],
        *([gene, *(cell for count in counts[gene] for cell in (int(count), 1.5, count / 8))] for gene in counts),
    ]
    pd.testing.assert_frame_equal(read(named("a.txt", lines)).expression, counts)
    pd.testing.assert_frame_equal(read(named("a.txt", lines), value_column="RPKM").expression, counts / 8)


@pytest.mark.parametrize(
    "names",
    [("{}.AVG_Signal", "{}.Detection Pval"), ("{}", "Detection Pval"), ("{}", "{}_call"), ("FPKM_{}", "cov_{}")],
)
def test_a_value_and_its_call(named, genes, names):
    header = ["ID_REF", *(name.format(sample) for sample in genes.index for name in names)]
    rows = ([gene, *(cell for value in genes[gene] for cell in (value, 0.01))] for gene in genes)
    pd.testing.assert_frame_equal(read(named("a.txt", [header, *rows])).expression, genes)


@pytest.mark.parametrize("layout", ["picked", "merged"])
def test_a_clinical_table_with_patients_in_columns(named, genes, layout):
    patients = [f"tcga-ab-{1000 + i}" for i in range(12)]
    matrix = csv(genes.set_axis([f"{p.upper()}-01A-11R" for p in patients]).T, index=True, index_label="gene")
    top = {
        "picked": [["Hybridization REF", *patients], ["Composite Element REF", *["value"] * 12]],
        "merged": [["admin.batch_number", *["85.6.0"] * 12], ["patient.bcr_patient_barcode", *patients]],
    }[layout]
    sheet = named("clin.txt", [*top, ["vital_status", *[0, 1, 0] * 4], ["years_to_birth", *range(50, 62)]])
    samples = read(matrix, sheet).samples
    assert (list(samples["vital_status"]), list(samples["years_to_birth"])) == ([0, 1, 0] * 4, list(range(50, 62)))


def test_a_symbol_column_labels_the_ids(genes):
    table = genes.T.rename_axis("symbol").reset_index().set_axis([f"ILMN_{i}" for i in range(6)])
    assert read(csv(table, index=True, index_label="probe")).labels["ILMN_3"] == "ESR1"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "gene,baseMean,log2FoldChange,pvalue,padj\nA,10.5,1.2,0.01,0.1\nB,3.5,-1,0.2,0.4\n",
            "differential expression",
        ),
        ("Hugo_Symbol,Start,Variant_Classification,Tumor_Sample_Barcode\nTP53,5,Silent,a\n", "mutations"),
        ("1\thavana\tgene\t11\t99\t.\t+\t.\tgene_id a\n" * 3, "GTF"),
        ("@r1\n" + "ACGT" * 9 + "\n+\n", "sequencing reads"),
        ("%%MatrixMarket matrix coordinate integer general\n1 1 1\n1 1 5\n", "barcodes"),
    ],
)
def test_other_things_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text.encode())
