"""GEO's SOFT files."""

import pandas as pd
import pytest

from dagprobit import InputError, read


@pytest.fixture
def values(genes):
    return genes.set_axis([f"GSM{i}" for i in range(12)]).set_axis([f"{j}_at" for j in range(6)], axis=1)


def family(values, symbols, platforms=("GPL1",), tables=True):
    text = "^DATABASE = GeoMiame\n^SERIES = GSE1\n!Series_title = a, b; c\n^PLATFORM = GPL1\n!platform_table_begin\n"
    text += "ID\tGene Symbol\n" + "".join(f"{probe}\t{symbol}\n" for probe, symbol in zip(values, symbols, strict=True))
    text += "!platform_table_end\n"
    for i, (sample, row) in enumerate(values.iterrows()):
        facts = [f"relapse: {i % 2}", f"age: {40 + i}"][:: 1 if i % 3 else -1]
        text += (
            f"^SAMPLE = {sample}\n!Sample_title = patient {i}\n!Sample_platform_id = {platforms[i % len(platforms)]}\n"
        )
        text += "".join(f"!Sample_characteristics_ch1 = {fact}\n" for fact in facts)
        lines = "".join(f"{probe}\tP\t{value}\n" for probe, value in row.iloc[:: -1 if i % 2 else 1].items())
        text += (
            f"#VALUE = log2 signal\n!sample_table_begin\nID_REF\tABS_CALL\tVALUE\n{lines}!sample_table_end\n" * tables
        )
    return text.encode()


def test_a_data_set(values, genes):
    text = "^DATABASE = Geo\n^DATASET = GDS1\n"
    for level, samples in (("tumour", values.index[:5]), ("normal", values.index[5:])):
        text += f"^SUBSET = {level}\n!subset_description = {level}\n!subset_sample_id = {','.join(samples)}\n"
        text += "!subset_type = disease state\n"
    table = values.T.assign(IDENTIFIER=list(genes), **{"Gene ID": range(6)}).to_csv(sep="\t", index_label="ID_REF")
    data = read(f"{text}^DATASET = GDS1\n!dataset_table_begin\n{table}!dataset_table_end\n".encode())
    pd.testing.assert_frame_equal(data.expression, values)
    assert (data.levels("disease state"), data.labels["3_at"]) == ({"tumour": 5, "normal": 7}, "ESR1")


def test_a_family(values, genes):
    data = read(family(values, genes))
    pd.testing.assert_frame_equal(data.expression, values)
    assert (list(data.samples["age"]), data.labels["3_at"]) == (list(range(40, 52)), "ESR1")


def test_undetermined_in_a_family_is_below_detection(cycles, genes):
    values = cycles[list(genes)][:3].astype(object)
    values.iloc[1, 2] = "Undetermined"
    data = read(family(values, genes))
    assert data.scale == "ct" and data.undetected.sum() == data.undetected[1, 2] == 1


def test_one_platform_is_read_at_a_time(values, genes):
    content = family(values, genes, ("GPL1", "GPL1", "GPL2"))
    assert (len(read(content).expression), len(read(content, platform="GPL2").expression)) == (8, 4)
    assert "GPL2" in read(content).warnings[0]


def test_a_family_without_tables_is_a_sample_sheet(values, genes):
    content = family(values, genes, tables=False)
    with pytest.raises(InputError, match="supplementary files"):
        read(content)
    assert read(values.T.to_csv().encode(), content).samples["relapse"].sum() == 6


def test_a_family_that_is_cut_short_is_refused(values, genes):
    with pytest.raises(InputError, match="cut short"):
        read(family(values, genes)[:-40])
