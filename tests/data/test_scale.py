"""What the values are taken for, and what `prepare` then makes of them."""

import io

import numpy as np
import pandas as pd
import pytest

from dagprobit import InputError, read
from dagprobit.data import AmbiguousInput
from dagprobit.places import on_command_line

RELAPSE = [0, 1, 0] * 4


@pytest.fixture
def dataset(named):
    def make(values, name="data.csv", **options):
        return read(named(name, values.assign(relapse=RELAPSE).to_csv(index_label="sample")), **options)

    return make


def record(genes, key):
    return " ".join(genes.attrs["dagprobit"][key])


@pytest.mark.parametrize(
    ("heading", "offset", "scale"),
    [
        ("{} Ct", 36, "ct"),
        ("Cq_{}", 36, "ct"),
        ("Ct.{}", 36, "ct"),
        ("Ct{}", 36, "ct"),
        ("{}Ct", 36, "ct"),
        ("{} (mean Cp)", 36, "ct"),
        ("{} ΔCt", 12, "delta_ct"),
        ("dCt_{}", 12, "delta_ct"),
        ("{} delta delta Ct", 8, "delta_ct"),
        ("{} -dCt", 12, "expression"),
        ("{} 40-Ct", 20, "expression"),
        ("{} (2^-ΔΔCt)", 20, "expression"),
        ("{} Ct", 12, None),
    ],
)
def test_headings_tell_the_scale(dataset, genes, heading, offset, scale):
    data = dataset((offset - genes).rename(columns=heading.format))
    assert data.scale == scale
    assert list(data.features["symbol"]) == list(genes)


def test_other_signs_of_ct(dataset, cycles):
    bare = cycles.drop(columns="GAPDH")
    assert dataset(cycles).scale == "ct"
    assert dataset(bare, "Ct values.csv").scale == "ct"
    assert dataset(bare.mask(bare > 29, 40)).scale == "ct"
    assert dataset(bare.astype(object).mask(bare > 30, "Undetermined")).scale == "ct"
    assert all("turned round" in data.warnings[0] for data in (dataset(cycles), dataset(bare, "Ct values.csv")))


@pytest.mark.parametrize(
    "dress",
    [
        lambda text: f",,,,ΔCt,,\n{text}",
        lambda text: (
            "!Series_type,Expression profiling by RT-PCR\n!series_matrix_table_begin\n"
            + text
            + "!series_matrix_table_end\n"
        ),
        lambda text: f"{text}All values are delta Ct.,,,,,,\n",
        lambda text: pd.read_csv(io.StringIO(text)).melt("sample", var_name="gene").assign(unit="dCt").to_csv(),
    ],
)
def test_a_word_of_qpcr_anywhere_raises_the_question(genes, dress):
    assert read(dress((12 - genes).to_csv(index_label="sample")).encode()).scale is None


def test_a_housekeeping_gene_at_the_low_end_raises_the_question(dataset, cycles):
    assert dataset(cycles - 15).scale is None
    assert dataset(40 - cycles).scale == "expression"


@pytest.mark.parametrize(("heading", "offset", "scale"), [("Ct", 0, "ct"), ("dCt", 22, "delta_ct")])
def test_the_heading_in_each_samples_file_tells_the_scale(named, cycles, heading, offset, scale):
    values = cycles.drop(columns="GAPDH") - offset
    files = [
        named(f"{sample}.txt", [["Well", "Gene", heading], *([f"A{j}", *cell] for j, cell in enumerate(row.items()))])
        for sample, row in values.iterrows()
    ]
    data = read(files)
    pd.testing.assert_frame_equal(data.expression, values, check_like=True)
    assert data.scale == scale


def test_relative_quantities_are_logged_without_an_offset():
    rng = np.random.default_rng(0)
    logs = pd.DataFrame(rng.normal(-4, 1.5, (48, 6))).add_prefix("G")

    def prepared(values):
        return read(values.assign(relapse=RELAPSE * 4).to_csv().encode()).prepare("relapse")[0]

    np.testing.assert_allclose(prepared(2**logs), logs)
    for logged in (logs + 9, np.log2(1 + rng.poisson(2 ** (logs + 4))) + 0 * logs):
        np.testing.assert_allclose(prepared(logged), logged)


@pytest.mark.parametrize("beside", [{"SD": lambda ct: ct / 99}, {"1": lambda ct: ct + 0.1, "2": lambda ct: ct - 0.1}])
def test_a_mean_beside_its_wells_or_its_spread(dataset, cycles, beside):
    parts = [make(cycles).add_suffix(f"_{name}") for name, make in beside.items()]
    data = dataset(pd.concat([*parts, cycles.add_suffix("_mean")], axis=1))
    pd.testing.assert_frame_equal(data.expression, cycles)
    assert data.scale == "ct"


def test_empty_cells_among_ct_are_reported(dataset, cycles):
    cycles.loc["S2", "IL8"] = np.nan
    assert "in IL8. If those wells had no signal" in record(dataset(cycles).prepare("relapse")[0], "warnings")


def test_what_is_no_ct(dataset, genes):
    assert dataset((genes + 18).assign(ACTB=genes.IL8 + 26)).scale == "expression"
    ordinary = dataset(genes.rename(columns={"IL8": "CP", "TP53": "DCT", "ESR1": "CT45-1"}))
    assert (ordinary.scale, ordinary.expression.shape, ordinary.warnings) == ("expression", (12, 6), [])
    assert dataset(2 ** (genes - 9), "qPCR.csv").scale == "expression"


def test_doubt_is_a_question(dataset, genes):
    for data in (dataset(36 - genes), dataset(genes - 5, "qPCR dCt.csv"), dataset((genes - 8).assign(GAPDH=0))):
        assert data.scale is None
        with pytest.raises(AmbiguousInput) as asked:
            data.prepare("relapse")
        assert asked.value.decision.option == "scale"
    assert "--read scale=ct" in on_command_line(asked.value)
    assert "wrong sign" in record(dataset(36 - genes).prepare("relapse", transform="none")[0], "warnings")
    for scale, sign in (("ct", -1), ("expression", 1)):
        prepared, _ = dataset(36 - genes, scale=scale).prepare("relapse")
        assert np.allclose(prepared, sign * (36 - genes))
        assert prepared.attrs["dagprobit"]["read"] == {"scale": scale}


@pytest.mark.parametrize("transform", ["auto", "none", "rank_normal"])
def test_ct_is_turned_round_under_any_transform(dataset, cycles, genes, transform):
    prepared, _ = dataset(cycles).prepare("relapse", transform=transform)
    assert np.allclose(prepared[list(genes)].corrwith(genes, method="spearman"), 1, atol=0.01)
    assert "such as GAPDH" in record(prepared, "warnings")


def test_reference_genes_give_minus_delta_ct(dataset, cycles):
    data = dataset(cycles)
    assert data.suggest_references() == ["GAPDH"]
    prepared, _ = data.prepare("relapse", reference="gapdh, TP53")
    others = cycles.drop(columns=["GAPDH", "TP53"])
    pd.testing.assert_frame_equal(prepared, others.rsub((cycles.GAPDH + cycles.TP53) / 2, axis=0))
    pd.testing.assert_frame_equal(data.prepare(**prepared.attrs["dagprobit"]["prepare"])[0], prepared)
    assert prepared.attrs["dagprobit"]["log_base"] == 2
    for arguments, message in (
        ({"reference": "ACTB"}, "not in the data"),
        ({"transform": "log2"}, "logarithms already"),
    ):
        with pytest.raises(InputError, match=message):
            data.prepare("relapse", **arguments)


def test_a_sample_without_its_reference_is_dropped(dataset, cycles):
    table = cycles.astype(object)
    table.loc["S3", "GAPDH"] = "Undetermined"
    assert "S3" not in dataset(table).prepare("relapse", reference=["GAPDH"])[0].index


def test_references_take_the_amount_of_material_out_of_counts(dataset, genes):
    amount = np.linspace(1, 4, 12)[:, None]
    counts = ((2 ** (genes + 4)).assign(ACTB=9000) * amount).round()
    prepared, _ = dataset(counts).prepare("relapse", reference="ACTB")
    assert (prepared - genes).to_numpy().std() < 0.01


@pytest.mark.parametrize("mark", ["Undetermined", "No Ct", 40, 999, 0])
def test_no_signal_is_one_cycle_below_the_lowest_level(dataset, cycles, mark):
    table = cycles.astype(object)
    table.loc[["S1", "S2"], "IL8"] = mark
    table.loc["S4", "IL8"] = np.nan
    prepared, _ = dataset(table).prepare("relapse")
    assert np.allclose(prepared.IL8[["S1", "S2"]], -cycles.IL8.drop(["S1", "S2", "S4"]).max() - 1)
    assert prepared.IL8["S4"] == prepared.IL8.drop("S4").median()


def test_columns_on_another_scale_are_no_genes(dataset, cycles):
    data = dataset(pd.concat([cycles.add_prefix("Ct."), (cycles / 15).add_prefix("E.")], axis=1))
    assert list(data.expression) == [f"Ct.{gene}" for gene in cycles]
    assert np.allclose(data.prepare("relapse", genes="IL8")[0].iloc[:, 0], -cycles.IL8)


def test_a_clinical_measurement_does_not_hide_that_the_genes_are_ct(dataset, cycles):
    assert dataset(cycles.assign(PSA=np.linspace(0.5, 300, 12))).scale == "ct"


def test_a_gene_may_be_called_as_a_cycle_is(dataset, cycles):
    data = dataset(cycles.rename(columns={"IL8": "CP", "ESR1": "DCT"}).add_suffix(" Ct"))
    assert (data.scale, list(data.features["symbol"][1:4])) == ("ct", ["CP", "HLA-A", "DCT"])


def test_replicates_under_a_gene_and_genes_beside_their_wells(named, cycles):
    top = [["Sample", *(cell for gene in cycles for cell in (gene, ""))], ["", *["Ct1", "Ct2"] * 7]]
    rows = ([sample, *(ct + shift for ct in row for shift in (-0.1, 0.1))] for sample, row in cycles.iterrows())
    pd.testing.assert_frame_equal(read(named("a.txt", [*top, *rows])).expression, cycles)
    rows = ([f"A0{j}", gene, *cycles[gene]] for j, gene in enumerate(cycles))
    pd.testing.assert_frame_equal(read(named("a.txt", [["Well", "Symbol", *cycles.index], *rows])).expression, cycles)


def test_control_and_replicate_wells_of_a_wide_table(cycles):
    twice = pd.concat([cycles - 0.1, cycles + 0.1]).assign(relapse=RELAPSE * 2, PPC=20.5)
    twice.loc["NTC"] = 38.0
    data = read(twice.to_csv(index_label="sample").encode())
    pd.testing.assert_frame_equal(data.expression, cycles)
    assert list(data.samples["relapse"]) == RELAPSE
    across = pd.concat([(cycles - 0.1).add_suffix("_1"), (cycles + 0.1).add_suffix("_2")], axis=1)
    pd.testing.assert_frame_equal(read(across.to_csv(index_label="sample").encode()).expression, cycles)
    # Samples that only share the name of their group differ too much to be replicates.
    assert len(read(cycles.set_axis(list("abcd") * 3).to_csv(index_label="sample").encode()).expression) == 12


def test_a_zero_intensity_is_missing(dataset, genes):
    table = (2 ** (genes + 17)).round()
    table.loc["S1", "IL8"] = 0
    prepared, _ = dataset(table).prepare("relapse")
    assert prepared.IL8["S1"] == pytest.approx(genes.IL8[1:].median() + 17)


def test_stray_cells_leave_the_guess_alone_and_are_named(dataset, genes):
    genes.loc["S3", "IL8"] = genes.loc["S5", "TP53"] = 999
    prepared, _ = dataset(genes).prepare("relapse")
    assert np.allclose(prepared, genes)
    assert "IL8 in S3 is 999" in record(prepared, "warnings")
