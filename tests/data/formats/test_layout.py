"""Which way round a table lies, and which of its numbers are expression."""

import json

import numpy as np
import pandas as pd
import pytest

from dagprobit import InputError, read
from dagprobit.data import parse_overrides


def decided(data, option):
    return next(decision for decision in data.decisions if decision.option == option)


def test_orientation_is_detected_shown_and_changeable(genes, matrix):
    for content, orientation in ((matrix, "genes_in_rows"), (genes.to_csv().encode(), "genes_in_columns")):
        data = read(content)
        pd.testing.assert_frame_equal(data.expression, genes)
        assert decided(data, "orientation").value == orientation
        assert any("Each row is" in note for note in data.notes)
    pd.testing.assert_frame_equal(read(matrix, orientation="genes_in_columns").expression, genes.T)


def test_orientation_without_evidence_is_a_warning_until_a_sheet_settles_it():
    content = b",aa,bb\ncc,1.5,2.5\ndd,3.5,4.5\nee,1.5,0.5\n"
    assert "shape alone" in read(content).warnings[0]
    data = read(content, samples=b"id,group\ncc,x\ndd,z\nee,x\n")
    assert (list(data.expression.index), data.warnings) == (["cc", "dd", "ee"], [])


def test_outcome_row_of_a_transposed_table(table, genes):
    data = read(table.T.to_csv().encode())
    pd.testing.assert_frame_equal(data.expression, genes)
    assert data.samples["relapse"].sum() == 4
    assert "relapse" in read(table.T.to_csv().encode(), annotation_rows=[]).expression


def test_groups_above_the_sample_ids_become_an_annotation(matrix, genes):
    data = read(("tissue" + "\ttumour\tnormal" * 6 + "\n").encode() + matrix)
    pd.testing.assert_frame_equal(data.expression, genes)
    assert data.levels("tissue") == {"normal": 6, "tumour": 6}


def test_groups_in_the_sample_ids_become_an_annotation():
    data = read(b"gene,WT_1,WT_2,KO_1,KO_2\nTP53,1,2,3,4\nIL8,5,6,7,9\n")
    assert list(data.samples["group"]) == ["WT", "WT", "KO", "KO"]


@pytest.mark.parametrize("name", ["Entrez_Gene_Id", "Length", "width", "start", "End", "gene_length", "padj"])
def test_facts_about_genes_are_set_aside(name):
    data = read(f"gene,A1,A2,{name}\nTP53,10,12,7157\nIL8,0,3,3576\nESR1,44,41,2099\n".encode())
    assert list(data.expression.index) == ["A1", "A2"]
    assert data.features.loc["IL8", name] == 3576
    assert any("Set aside" in note and name in note for note in data.notes)


def test_featurecounts():
    data = read(
        b'# Program:featureCounts v2.0.6; Command:"featureCounts" "-a" "genes.gtf" "-o" "out"\n'
        b"Geneid\tChr\tStart\tEnd\tStrand\tLength\tbam/a1.bam\tbam/a2_Aligned.out.bam\tbam/a3_Aligned.out.bam\n"
        b"ENSG00000000001\t1;1\t10;90\t50;120\t+;+\t72\t5\t0\t9\n"
        b"ENSG00000000002\t2\t400\t900\t-\t501\t31\t12\t7\n"
        b"ENSG00000000003\t2\t1400\t1900\t-\t501\t3\t2\t1\n",
        samples=b"sample,group\na3,z\na2,y\na1,x\n",
        id_matching="prefix",
    )
    assert data.expression.to_numpy().tolist() == [[5, 31, 3], [0, 12, 2], [9, 7, 1]]
    assert list(data.samples["group"]) == ["x", "y", "z"]


def test_the_spread_below_a_mean_is_no_sample_but_max_is_a_gene(genes):
    footer = genes.agg(["mean", "std", "min", "max"]).rename({"std": "SD"})
    pd.testing.assert_frame_equal(read(pd.concat([genes, footer]).to_csv().encode()).expression, genes)
    assert "Max" in read(genes.assign(Max=genes["IL8"] / 2).T.to_csv(index_label="gene").encode()).expression


def test_unassigned_reads_are_no_genes():
    data = read(b"gene\tA1\tA2\nTP53\t1\t2\nIL8\t3\t4\n__no_feature\t900\t800\n__ambiguous\t9\t8\n")
    assert list(data.expression) == ["TP53", "IL8"]


@pytest.mark.parametrize(
    "content",
    [
        b'"A1" "A2"\n"TP53" 1 2\n"IL8" 3 5\n"ESR1" 6 NA\n',
        b"A1\tA2\nTP53\t1\t2\nIL8\t3\t5\nESR1\t6\tNA\n",
        b"A1,A2,\nTP53,1,2\nIL8,3,5\nESR1,6,NA\n",
        b'"","A1","A2"\n"TP53",1,2\n"IL8",3,5\n"ESR1",6,NA\n',
        b'"","gene","A1","A2"\n"1","TP53",1,2\n"2","IL8",3,5\n"3","ESR1",6,NA\n',
    ],
)
def test_tables_from_r(content):
    expected = pd.DataFrame(np.array([[1, 3, 6], [2, 5, np.nan]]), ["A1", "A2"], ["TP53", "IL8", "ESR1"])
    pd.testing.assert_frame_equal(read(content).expression, expected)


def test_xena_calls_its_column_of_genes_sample(genes):
    genes.index = [f"TCGA-AB-{i:04d}-01" for i in range(12)]
    pd.testing.assert_frame_equal(read(genes.T.rename_axis("sample").to_csv(sep="\t").encode()).expression, genes)


@pytest.mark.parametrize("name", ["time", "OS.time", "dfs_months", "FollowUp", "t.tdm", "Age", "npi", "lvef"])
def test_follow_up_and_second_outcomes_are_no_genes(table, genes, name):
    table = table.assign(**{name: np.linspace(1.1, 60.7, 12), "died": [1, 0] * 6, "ER": [0, 1] * 6})
    data = read(table.to_csv(index=False).encode())
    assert list(data.expression) == list(genes)
    assert list(data.expression.index[:2]) == ["1", "2"]
    assert decided(data, "set_aside").value == ["relapse", name, "died", "ER"]


def test_genes_that_sound_clinical_or_have_low_counts_stay(table):
    table = table.assign(AGER=table["IL8"] + 1, TIMELESS=table["IL8"] * 2, OS9=table["TP53"] / 2)
    assert read(table.to_csv().encode()).expression.shape == (12, 9)
    counts = table.round().assign(CD19=[0, 1] * 6)
    assert list(read(counts.to_csv().encode()).samples) == ["relapse"]


def test_ids_stay_as_written(table):
    table.index = pd.Index(["007", "1E5", "1.10", *(f"{i:03d}" for i in range(20, 29))], name="sample")
    assert list(read(table.to_csv().encode()).expression.index[:3]) == ["007", "1E5", "1.10"]


def test_every_decision_can_be_passed_back(table):
    content = table.to_csv().encode()
    first = read(content)
    overrides = json.loads(json.dumps({decision.option: decision.value for decision in first.decisions}))
    again = read(content, **overrides)
    pd.testing.assert_frame_equal(again.expression, first.expression)
    assert again.overrides == overrides
    changed = read(content, **parse_overrides(["set-aside=relapse,IL8", "header_row=1", "separator=,"]))
    assert list(changed.samples) == ["relapse", "IL8"]


def test_wrong_overrides_are_explained(table):
    content = table.to_csv().encode()
    with pytest.raises(InputError, match="did you mean 'sheet'"):
        read(content, shet="A")
    with pytest.raises(InputError, match="genes_in_rows, genes_in_columns"):
        read(content, orientation="sideways")
    assert "layer does not apply" in read(content, layer="X").notes[-1]


def test_dates_are_flagged_and_never_merged(table):
    table.columns = ["relapse", "1-Mar", "1-Mar", "2-Sep", "ESR1", "MKI67", "TP53"]
    data = read(table.to_csv().encode())
    assert any("dates: 1-Mar, 2-Sep" in note for note in data.notes)
    genes, _ = data.prepare("relapse", duplicates="mean")
    assert list(genes)[:3] == ["1-Mar", "1-Mar (2)", "2-Sep"]
    assert any("dates" in warning for warning in genes.attrs["dagprobit"]["warnings"])


def test_missing_values_and_words_are_counted(table):
    table = table.astype(object)
    table.iloc[0, 1:] = ["NA", "#N/A", "null", "", "-inf", "<LOD"]
    data = read(table.to_csv().encode())
    assert any("5 missing values and 1 infinite value" in note for note in data.notes)
    assert "'<LOD' (line 2, column RP5-860F19.3)" in data.warnings[0]


def test_sample_sheet_given_as_the_matrix():
    with pytest.raises(InputError, match="If it is a sample sheet"):
        read(b"sample,status,age\nS1,1,50\nS2,0,61\nS3,0,47\nS4,1,70\n")


def test_first_of_a_numbered_series_is_no_id(table):
    table.columns = ["relapse", *(f"V{i}" for i in range(1, 7))]
    assert read(table.iloc[:, [1, 2, 3, 4, 5, 6, 0]].to_csv(index=False).encode()).expression.shape == (12, 6)
    rising = "gene,A1,A2\n" + "".join(f"GENE{i},{i},5\n" for i in range(6))
    assert list(read(rising.encode()).expression.index) == ["A1", "A2"]


def test_one_sample_with_another_decimal_mark_is_not_filed_as_text():
    with pytest.raises(InputError, match="column A2"):
        read(b"gene\tA1\tA2\tA3\nTP53\t1.5\t2,5\t3.5\nIL8\t4.5\t5,5\t6.5\n")
