"""Proteins and panels: MaxQuant and its like, Olink and NanoString."""

import numpy as np
import pandas as pd
import pytest

from dagprobit import InputError, read

SHEET = ("id,relapse\n" + "".join(f"S{i + 1},{int(i % 3 == 1)}\n" for i in range(12))).encode()


@pytest.fixture
def intensities(genes):
    return (2 ** (genes + 15)).round().set_axis([f"Q9Y6K{j}" for j in range(6)], axis=1)


@pytest.fixture
def counts(genes):
    return (2**genes).round()


def test_maxquant(intensities, genes):
    intensities.iloc[0, 0] = 0
    table = pd.concat([intensities.T.add_prefix("Intensity ") * 3, intensities.T.add_prefix("LFQ intensity ")], axis=1)
    table = table.assign(**{"Gene names": [f"{gene};X" for gene in genes], "Peptides": 4, "Intensity": 1e9})
    flags = {"Reverse": "REV__P1", "Potential contaminant": "CON__P2", "Only identified by site": "P99"}
    for number, (column, name) in enumerate(flags.items()):
        table.loc[name] = table.iloc[number + 1].where(~table.columns.isin(list(flags)))
        table.loc[name, column] = "+"
    data = read(table.to_csv(sep="\t", index_label="Protein IDs").encode(), SHEET)
    pd.testing.assert_frame_equal(data.expression.drop(columns="P99"), intensities)
    prepared, _ = data.prepare("relapse")
    assert list(prepared) == list(intensities)
    assert prepared.iloc[0, 0] == prepared.iloc[1:, 0].median()
    assert data.labels["Q9Y6K3"] == "ESR1"
    assert list(data.prepare("relapse", genes="P99")[0]) == ["P99"]


@pytest.mark.parametrize(
    ("ids", "facts", "column"),
    [
        ("Protein.Group", {"Genes": "A", "N.Sequences": 3}, "D:\\runs\\{}.raw"),
        ("Protein ID", {"Protein Length": 300, "S1 Spectral Count": 2}, "{} MaxLFQ Intensity"),
        ("PG.ProteinGroups", {"PG.Qvalue": 0.01}, "[1] {}.PG.Quantity"),
        ("Accession", {"# PSMs": 12, "MW [kDa]": 41.5}, "Abundances (Normalized): {}"),
    ],
)
def test_other_search_engines(intensities, ids, facts, column):
    table = pd.concat([pd.DataFrame(facts, intensities.columns), intensities.T.rename(columns=column.format)], axis=1)
    table.loc["CON_P00761"] = table.iloc[0]
    table.loc["Total"] = table.iloc[0]
    data = read(b"Table S2\n" + table.to_csv(sep="\t", index_label=ids).encode())
    pd.testing.assert_frame_equal(data.expression, intensities)
    assert data.scale == "intensity"


def test_perseus_says_which_columns_are_samples_and_their_groups(named, genes):
    top = [[*genes.index, "Score", "Name"], ["#!{Type}E", *"E" * 11, "N", "T"], ["#!{C:Arm}a", *"ba" * 5, "b", "", ""]]
    data = read(named("matrix.txt", [*top, *([*genes[gene], 7.5, gene] for gene in genes)]))
    pd.testing.assert_frame_equal(data.expression, genes)
    assert list(data.samples["Arm"]) == list("ab" * 6)


def test_facts_about_proteins_and_limits_of_detection_are_no_samples(intensities, genes):
    table = intensities.T.assign(**{"Mol. weight [kDa]": 41.5, "Sequence coverage [%]": 12.5, "MS/MS count": 7})
    pd.testing.assert_frame_equal(read(table.to_csv(index_label="Gene").encode()).expression, intensities)
    footer = pd.DataFrame(0.5, ["LOD", "Missing Data freq."], genes.columns)
    pd.testing.assert_frame_equal(read(pd.concat([genes, footer]).to_csv().encode()).expression, genes)


def test_olinks_below_the_limit_is_no_missing_value(named, genes):
    data = read(named("npx.csv", olink_wide(genes.astype(object).mask(genes == genes.iloc[2, 1], "< LOD")), ";"), SHEET)
    assert data.prepare("relapse")[0].loc["S3", "IL8"] == genes["IL8"].drop("S3").min() - 1


def olink_wide(genes):
    return [
        ["Project", "NPX Manager 2.1"],
        ["NPX data"],
        ["Panel", *["Inflammation"] * 9],
        ["Assay", *genes, "Inc Ctrl 1", "Plate ID", "QC Warning"],
        ["Uniprot ID", *(f"P0{j}" for j in range(6)), "-", "", ""],
        ["OlinkID", *(f"OID0{j}" for j in range(7)), "", ""],
        [""] * 10,
        *([sample, *row, 0.1, "plate 1", "Warning" if sample == "S2" else "Pass"] for sample, row in genes.iterrows()),
        ["LOD", *[1.5] * 7, "", ""],
        ["Missing Data freq.", *["2%"] * 7, "", ""],
    ]


def olink_long(genes):
    header = ["SampleID", "Index", "OlinkID", "Assay", "MissingFreq", "PlateID", "QC_Warning", "LOD", "NPX"]
    rows = (
        [sample, i, f"OID0{j}", gene, 0.02, "plate 1", "Warning" if sample == "S2" else "Pass", 1.5, row[gene]]
        for i, (sample, row) in enumerate(genes.iterrows())
        for j, gene in enumerate(genes)
    )
    return [header, *rows]


@pytest.mark.parametrize("layout", [olink_wide, olink_long])
def test_olink(named, genes, layout):
    data = read(named("npx.csv", layout(genes), ";"))
    pd.testing.assert_frame_equal(data.expression, genes)
    assert data.features["LOD"].eq(1.5).all()
    assert "warns of 1 sample" in data.warnings[0]


def probes(counts):
    controls = [
        ("Positive", "POS_A(128)"),
        ("Positive", "POS_B(32)"),
        ("Negative", "NEG_A(0)"),
        ("Negative", "NEG_B(0)"),
    ]
    return [
        *((kind, name, list(range(100, 100 + len(counts)))) for kind, name in controls),
        *(
            ("Housekeeping" if gene == "TP53" else "Endogenous", gene, list(counts[gene].astype(int)))
            for gene in counts
        ),
    ]


def rcc(counts):
    return [
        ["<Header>"], ["FileVersion", "1.7"], ["</Header>"],
        ["<Sample_Attributes>"], ["ID", "a"], ["Owner", ""], ["</Sample_Attributes>"],
        ["<Lane_Attributes>"], ["ID", 3], ["BindingDensity", 0.8], ["</Lane_Attributes>"],
        ["<Code_Summary>"], ["CodeClass", "Name", "Accession", "Count"],
        *([kind, name, "NM_1.2", values[0]] for kind, name, values in probes(counts)),
        ["</Code_Summary>"], ["<Messages>"], ["</Messages>"],
    ]  # fmt: skip


def collector(counts):
    return [
        ["File Name", "", "", *counts.index],
        ["Sample ID", "", "", *["stimulated", 0] * 6],
        ["Binding Density", "", "", *np.linspace(0.2, 1.3, 12)],
        ["Messages", *[""] * 14],
        *([kind, name, "NM_1.2", *values] for kind, name, values in probes(counts)),
    ]


def nsolver(counts):
    return [
        [
            "Probe Name",
            "Accession #",
            "Class Name",
            "Analyte Type",
            "% Samples above Threshold",
            "Avg Count",
            *counts.index,
        ],
        *([name, "NM_1.2", kind, "mRNA", 100, np.mean(values), *values] for kind, name, values in probes(counts)),
    ]


def bare(counts):
    return [["gene", *counts.index], *([name, *values] for _, name, values in probes(counts))]


@pytest.mark.parametrize("layout", [collector, nsolver, bare, rcc])
def test_nanostring(named, counts, layout):
    if layout is rcc:
        data = read([named(f"{sample}.RCC", rcc(counts.loc[[sample]]), ",") for sample in counts.index], SHEET)
    else:
        data = read(named("counts.csv", layout(counts), ","), SHEET)
    pd.testing.assert_frame_equal(data.expression.loc[counts.index], counts)
    assert len(data.expression) == 12
    assert data.suggest_references() == ["TP53"] * (layout is not bare)
    assert data.samples["relapse"].sum() == 4


def test_a_first_probe_of_an_unknown_class_is_a_gene(named, counts):
    rows = (["Endogenous" if j else "Custom", gene, *counts[gene]] for j, gene in enumerate(counts))
    data = read(named("counts.txt", [["Code Class", "Name", *counts.index], *rows]))
    pd.testing.assert_frame_equal(data.expression, counts)


def test_an_rcc_file_that_is_cut_short_is_refused(named, counts):
    with pytest.raises(InputError, match="cut short"):
        read(named("a.RCC", rcc(counts)[:-5], ","))
