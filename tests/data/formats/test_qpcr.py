"""Exports with a row per well. Each holds the same Ct values, as two wells that lie 0.1 to either side."""

import io

import numpy as np
import pandas as pd
import pytest

from dagprobit import InputError, read


def wells(cycles):
    pairs = [
        (sample, gene, round(ct + shift, 2)) for (sample, gene), ct in cycles.stack().items() for shift in (-0.1, 0.1)
    ]
    return [(f"{'ABCDEFGH'[i // 24]}{i % 24 + 1}", *pair) for i, pair in enumerate(pairs)]


def quantstudio(plate):
    header = ["Well", "Well Position", "Omit", "Sample Name", "Target Name", "Task", "Cт", "Ct Mean", "HIGHSD", "ROX"]
    return [
        ["* Block Type = 384-Well Block"],
        ["* Instrument Type = QuantStudio 7"],
        [],
        ["[Sample Setup]"],
        ["Well", "Sample Name", "Target Name"],
        *([i + 1, s, g] for i, (_, s, g, _) in enumerate(plate)),
        ["[Results]"],
        header,
        *(
            [i + 1, w, "false", s, g, "UNKNOWN", ct, 30.5, "NY"[i % 7 == 0], "5,775.118"]
            for i, (w, s, g, ct) in enumerate(plate)
        ),
        [380, "P20", "true", "S1", "IL8", "UNKNOWN", 12.5, "", "N", ""],
        [381, "P21", "false", "", "IL8", "NTC", "Undetermined", "", "N", ""],
        [382, "P22", "false", "S1", "", "", "Undetermined", "", "N", ""],
        [],
        ["Endogenous Control = GAPDH"],
    ], "\t"


def sds(plate):
    return [
        ["SDS 2.1RQ Results", "1.0"],
        ["Assay Type", "RQ Study"],
        ["Well", "PlateID", "Sample", "Detector", "Task", "Ct", "delta Rn", "delta Ct", "Threshold"],
        *([i + 1, "", s, g, "Target", ct, i / 7, "", 0.2] for i, (_, s, g, ct) in enumerate(plate)),
        ["Summary Data for Study a.sdm"],
        ["Endogenous Control", "GAPDH"],
        ["PlateID", "Sample", "Detector", "Avg delta Ct"],
        ["", "S1", "IL8", 3.5],
    ], "\t"


def cfx(plate):
    return [
        ["", "Well", "Fluor", "Target", "Content", "Sample", "Biological Set Name", "Cq", "Cq Mean", "Set Point"],
        *(["", w, "SYBR", g, f"Unkn-{i // 2}", s, "", ct, 30.5, 60] for i, (w, s, g, ct) in enumerate(plate)),
        ["", "P1", "SYBR", "IL8", "NTC", "", "", "NaN", 0, 60],
        ["", "P2", "SYBR", "IL8", "Std-01", "1:10", "", 18.2, 18.2, 60],
    ], ","


def early_cfx(plate):
    return [
        ["Well", "Fluor", "Content", "Target", "Sample", "Threshold Cycle ( C(t) )", "C(t) Mean"],
        *([w, "SYBR", "Unkn", g, s, f'"{ct}"'.replace(".", ","), '"30,5"'] for w, s, g, ct in plate),
    ], "\t"


def lightcycler_96(plate):
    return [
        ["Color", "Position", "Sample Name", "Gene Name", "Cq", "Call", "Excluded", "Sample Type", "Dye"],
        *(["#FF0000", w, s, g, ct, "Positive", "Unchecked", "Unknown", "FAM"] for w, s, g, ct in plate),
        ["#FF0000", "P1", "water", "IL8", "-", "Negative", "Unchecked", "Negative control", "FAM"],
    ], "\t"


def fluidigm(plate):
    return [
        ["Export Type", "Table Results"],
        ["Experiment Information"] * 5 + ["FAM-MGB"] * 3,
        ["Chamber", "Sample", "Sample", "FAM-MGB", "FAM-MGB", "Ct", "Ct", "Ct", "Defined"],
        ["ID", "Name", "Type", "Name", "Type", "Value", "Quality", "Call", "ID"],
        *(
            [f"S{i // 14}-A{i % 14}", s, "Unknown", g, "Test", ct, 0.9, "Pass", f"patient {s}"]
            for i, (_, s, g, ct) in enumerate(plate)
        ),
        ["S40-A1", "S1", "Unknown", "IL8", "Test", 999, 0, "Fail"],
        ["S40-A2", "S1", "Unknown", "IL8", "Test", 3.2, 0.1, "Fail"],
    ], ","


def fluidigm_heat_map(plate):
    values = pd.DataFrame(plate).groupby([1, 2], sort=False)[3].mean().unstack(sort=False)
    return [
        ["Export Type", "Heat Map Results"],
        ["", "", *range(1, 8)],
        ["", "", *values],
        *([i + 1, sample, *row] for i, (sample, row) in enumerate(values.iterrows())),
        ["Quality Results"],
        *([i + 1, sample, *[0.9] * 7] for i, sample in enumerate(values.index)),
    ], ","


def openarray(plate):
    return [
        ["Assay.Assay ID", "Assay.Assay Name", "Assay.Assay Type", "ThroughHole.Ct", "ThroughHole.Outlier",
         "ThroughHole.Address", "SampleInfo.SampleID"],
        *([f"00_{g}", g, "TARG", ct, "FALSE", f"{w}a2", s] for w, s, g, ct in plate),
    ], ","  # fmt: skip


def opticon(plate):
    header = ["Well / Set", "Dye", "Content", "Description", "Target", "Efficiency", "C(t)", "ng"]
    return [header, *([w, "FAM", "Sample", s, g, "61%", ct, ct / 9] for w, s, g, ct in plate)], ","


def tidy(plate):
    return [["sample", "gene", "rep", "cq"], *([s, g, i % 2 + 1, ct] for i, (_, s, g, ct) in enumerate(plate))], ";"


def replicates_in_columns(plate):
    rows = ([s, g, first, second[3]] for (_, s, g, first), second in zip(plate[::2], plate[1::2], strict=True))
    return [["Sample", "Gene", "Ct1", "Ct2"], *rows], ","


def replicates_under_one_heading(plate):
    return [["Sample", "Gene", "Ct", "Ct"], *replicates_in_columns(plate)[0][1:]], ","


def taqman_card(plate):
    return [[i + 1, w, "Passed", s, g, "Target", ct, ""] for i, (w, s, g, ct) in enumerate(plate)], "\t"


def with_controls_of_transcription(plate):
    rows = ([s, g, prep, ct + later] for _, s, g, ct in plate for prep, later in (("+RT", 0), ("-RT", 7)))
    return [["sample_id", "target_id", "prep_type", "cq"], *rows], ","


EXPORTS = [
    replicates_under_one_heading,
    taqman_card,
    with_controls_of_transcription,
    quantstudio,
    sds,
    cfx,
    early_cfx,
    lightcycler_96,
    fluidigm,
    fluidigm_heat_map,
    openarray,
    opticon,
    tidy,
    replicates_in_columns,
]


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_gives_the_mean_ct_of_each_sample_and_gene(named, cycles, export):
    data = read(named("run.txt", *export(wells(cycles))))
    pd.testing.assert_frame_equal(data.expression, cycles)
    assert (data.scale, data.undetected, data.warnings) == ("ct", None, [])


@pytest.mark.parametrize("heading", ["C?", "CÑ‚", "Cq (∆R)", "EqCq", "Cycle threshold", "Ct值", "Adjusted Ct"])
def test_other_names_of_the_cycle(named, cycles, heading):
    rows = [["Well", "Sample Name", "Target Name", heading, "Quantity"], *([*well, 5.5] for well in wells(cycles))]
    data = read(named("run.txt", rows))
    pd.testing.assert_frame_equal(data.expression, cycles)
    assert data.scale == "ct"


def test_a_row_without_its_well_still_counts(named, cycles):
    plate = [("" if i == 20 else well, *rest) for i, (well, *rest) in enumerate(wells(cycles))]
    pd.testing.assert_frame_equal(read(named("run.csv", *cfx(plate))).expression, cycles)


def test_a_rotor_gene_run_is_one_gene(named, cycles):
    rows = ([i + 1, 255, s, "Unknown", ct, ""] for i, (_, s, _, ct) in enumerate(wells(cycles[["IL8"]])))
    data = read(named("IL8.csv", [["No.", "Colour", "Name", "Type", "Ct", "Rep. Ct"], *rows], ","))
    pd.testing.assert_frame_equal(data.expression, cycles[["IL8"]])


@pytest.mark.parametrize("export", [quantstudio, sds])
def test_the_endogenous_control_is_offered(named, cycles, export):
    assert read(named("run.txt", *export(wells(cycles)))).references == ["GAPDH"]


def test_a_gene_is_undetected_only_if_all_its_wells_are(named, cycles):
    plate = wells(cycles)
    for i in (0, 1, 2):
        plate[i] = (*plate[i][:3], "Undetermined")
    data = read(named("run.txt", *sds(plate)))
    assert np.argwhere(data.undetected).tolist() == [[0, 0]]
    assert data.expression.iloc[0, 1] == plate[3][3]


def test_wells_that_disagree_and_a_signal_without_template_are_reported(named, cycles):
    lines, separator = cfx([*wells(cycles), ("P5", "S2", "IL8", 11.0)])
    data = read(named("run.csv", [*lines, ["", "P9", "SYBR", "IL8", "NTC", "", "", 25.1, 25.1, 60]], separator))
    assert any("S2 IL8" in warning for warning in data.warnings)
    assert any("contamination" in warning for warning in data.warnings)


def test_plates_are_put_together(named, cycles):
    parts = cycles.iloc[:6], cycles.iloc[6:, :3], cycles.iloc[6:, 3:]
    data = read([named(f"plate {i}.csv", *cfx(wells(part))) for i, part in enumerate(parts)])
    pd.testing.assert_frame_equal(data.expression, cycles)
    assert (data.scale, data.warnings) == ("ct", [])


def test_a_plate_without_targets_is_the_gene_of_its_file_name(named, cycles):
    def plate(gene):
        rows = (["True", 255, w, s, ct, ""] for w, s, _, ct in wells(cycles[[gene]]))
        return named(f"{gene}.txt", [["Experiment: a"], ["Include", "Color", "Pos", "Name", "Cp", "Status"], *rows])

    pd.testing.assert_frame_equal(read([plate("ESR1"), plate("IL8")]).expression, cycles[["ESR1", "IL8"]])


def test_the_results_sheets_of_workbooks_are_found(cycles):
    def book(part, name):
        stream, (lines, _) = io.BytesIO(), sds(wells(part))
        with pd.ExcelWriter(stream, engine="openpyxl") as writer:
            pd.DataFrame(np.ones((40, 30))).to_excel(writer, sheet_name="Amplification Data")
            pd.DataFrame(map(pd.Series, lines)).to_excel(writer, sheet_name="Results", header=False, index=False)
        stream.name = name
        return stream

    pd.testing.assert_frame_equal(read([book(cycles[:6], "a.xlsx"), book(cycles[6:], "b.xlsx")]).expression, cycles)


@pytest.mark.parametrize(
    "columns",
    [
        {"sample": list("abcdefghijkl"), "gene": ["MYC", "KRAS", "none"] * 4},
        {"patient": list("abcdef") * 2, "marker": np.repeat(["high", "low"], 6), "cT": [1, 2, 3] * 4},
        {"mouse": list("abcdef") * 2, "tissue": np.repeat(["liver", "gut"], 6)},
        {"Sample": list("abcdefghijkl"), "Well": [f"A{i}" for i in range(12)], "Ct": np.linspace(20, 31.5, 12)},
    ],
)
def test_a_wide_table_with_the_words_of_qpcr_stays_wide(genes, columns):
    genes = genes.iloc[:, :3].set_axis(["Il6", "Cp", "Alb"], axis=1)
    data = read(genes.assign(**columns).to_csv(index=False).encode())
    assert data.scale == "expression"
    np.testing.assert_array_equal(data.expression, genes)


def test_groups_in_place_of_samples_are_reported(named):
    rows = [[group, gene, 25 + i / 10] for group in ("control", "drug") for gene in ("A1", "B2") for i in range(3)]
    assert "add a column Sample" in read(named("a.csv", [["Condition", "Gene", "Ct"], *rows], ",")).warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Position,Cq\nA1,20.1\nA2,22.3\nA3,21.9\n", "columns Sample and Gene"),
        ("Well,Target,Sample,Cq\nA1,IL6,,20.1\nA2,IL6,,22.3\nA3,TP53,,21.9\n", "which sample is in each well"),
        (pd.DataFrame(21.5, list("ABCDEFGH"), range(1, 13)).to_csv(), "as a plate"),
        ("Sample,Gene,Ct,Gene,Ct\na,IL6,20.1,B2M,15.2\nb,IL6,22.3,B2M,15.5\n", "side by side"),
        ("Well,Cycle,Target Name,Rn\n1,1,IL6,0.1\n1,2,IL6,0.2\n1,3,IL6,0.4\n", "amplification curves"),
    ],
)
def test_what_an_export_lacks_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text.encode())
