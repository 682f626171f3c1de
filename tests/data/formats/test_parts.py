"""A file per sample, Matrix Market folders, and the archives that they come in."""

import gzip
import io
import shutil
import tarfile

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

from dagprobit import InputError, read
from dagprobit.data.parsing import archives

COUNTS = pd.DataFrame(
    np.random.default_rng(0).poisson(80, (4, 60)), ["ko_1", "ko_2", "wt_1", "wt_2"], [f"g{j}" for j in range(60)], float
)
GDC = (
    "# GENCODE v36\ngene_id gene_name gene_type unstranded stranded_first stranded_second tpm_unstranded "
    "fpkm_unstranded fpkm_uq_unstranded\nN_unmapped   5 5 5   \n"
)
RSEM = "gene_id transcript_id(s) length expected_count TPM FPKM\n"
FEATURE_COUNTS = "#v2\nGeneid Chr Start End Strand Length bam/{s}.bam\n"
# The path, the lines above the genes, a gene's line, and the lines below.
TOOLS = {
    "HTSeq": ("{s}.htseq.counts.gz", "", "{g} {n}", "__no_feature 9000\n__ambiguous 50\n"),
    "STAR": ("{s}ReadsPerGene.out.tab", "N_unmapped 5 5 5\nN_noFeature 9 9000 9\n", "{g} 1{n} 1 {n}", ""),
    "STAR, unstranded": ("{s}/ReadsPerGene.out.tab", "N_unmapped 5 5 5\n", "{g} {n} 40 41", ""),
    "GDC": ("u{s}/{s}.rna_seq.augmented_star_gene_counts.tsv", GDC, "{g} A b {n} 1 70 1.5 2.5 3.5", ""),
    "Salmon": ("quants/{s}/quant.sf", "Name Length EffectiveLength TPM NumReads\n", "{g} 900 750.5 1.5 {n}.000", ""),
    "early Salmon": ("{s}/quant.sf", "#salmon\n#Name Length TPM NumReads\n", "{g} 900 1.5 {n}", ""),
    "kallisto": ("{s}/abundance.tsv", "target_id length eff_length est_counts tpm\n", "{g} 900 750.5 {n} 1.5", ""),
    "RSEM": ("{s}.genes.results", RSEM, "{g} a,b 9.5 {n}.00 1.5 2.5", ""),
    "featureCounts": ("{s}_counts.txt", FEATURE_COUNTS, "{g} 1 5 90 + 85 {n}", ""),
    "two columns": ("{s}.txt", "gene {s}\n", "{g} {n}", ""),
    "a value and a call": ("{s}.txt", "ID_REF VALUE ABS_CALL\n", "{g} {n} P", ""),
}


def write(folder, tool, counts=COUNTS):
    name, top, line, bottom = TOOLS[tool]
    for sample, row in counts.iterrows():
        body = "".join(line.format(g=gene, n=int(count)) + "\n" for gene, count in row.dropna().items())
        path, text = folder / name.format(s=sample), (top.format(s=sample) + body + bottom).replace(" ", "\t").encode()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(gzip.compress(text) if name.endswith(".gz") else text)
    return folder


@pytest.mark.parametrize("tool", TOOLS)
def test_a_folder_gives_the_counts(tmp_path, tool):
    (tmp_path / "run.log").write_text("finished\n")
    data = read(write(tmp_path, tool))
    pd.testing.assert_frame_equal(data.expression, COUNTS)
    assert (list(data.samples["group"]), data.warnings) == (["ko", "ko", "wt", "wt"], [])


@pytest.mark.parametrize("packing", ["zip", "gztar", "list"])
def test_an_archive_or_a_list_with_the_sample_sheet_in_it(tmp_path, packing):
    folder = write(tmp_path / "study", "Salmon")
    (folder / "samples.csv").write_text("sample,relapse\nwt_2,1\nwt_1,0\nko_2,1\nko_1,0\n")
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    data = read(
        files if packing == "list" else shutil.make_archive(tmp_path / "study", packing, folder), value_column="TPM"
    )
    assert (data.expression == 1.5).all(axis=None)
    assert list(data.samples["relapse"]) == [0, 1, 0, 1]


def test_a_sample_sheet_may_go_by_file_name(tmp_path):
    sheet = "File Name,Case,relapse\n" + "".join(
        f"{s}.genes.results,c{i},{i % 2}\n" for i, s in enumerate(COUNTS.index)
    )
    assert list(read(write(tmp_path, "RSEM"), sheet.encode()).samples["relapse"]) == [0, 1, 0, 1]


def test_genes_are_matched_by_name_and_gaps_are_reported(tmp_path):
    write(tmp_path, "HTSeq")
    data = read(write(tmp_path, "HTSeq", COUNTS.iloc[[1], :0:-1]))
    assert np.argwhere((data.expression != COUNTS).to_numpy()).tolist() == [[1, 0]]
    assert "missing for ko_2" in data.warnings[0]


def test_a_file_that_does_not_fit_is_reported(tmp_path):
    (write(tmp_path, "two columns") / "wt_3.txt").write_text("")
    assert "wt_3.txt" in read(tmp_path).warnings[0]


def test_only_an_ending_that_all_share_is_cut_and_a_sheet_is_no_sample(tmp_path):
    counts = COUNTS.set_axis(["knock-out", "wild", "a_star", "b"])
    (write(tmp_path, "two columns", counts) / "design.txt").write_text(
        "id\till\nknock-out\t1\nwild\t0\na_star\t1\nb\t0\n"
    )
    data = read(tmp_path)
    pd.testing.assert_frame_equal(data.expression, counts.sort_index())
    assert data.samples["ill"]["knock-out"] == 1


def test_genes_are_preferred_to_transcripts(tmp_path):
    for path in list(write(tmp_path, "Salmon").rglob("quant.sf")):
        path.with_name("quant.genes.sf").write_text(path.read_text())
        path.write_text(path.read_text().replace("\ng", "\nENST"))
    pd.testing.assert_frame_equal(read(tmp_path).expression, COUNTS)


def test_a_tools_diagnostics_are_not_its_result(tmp_path):
    for folder in list(write(tmp_path, "Salmon").glob("quants/*")):
        (folder / "ambiguous.tsv").write_text("UniqueCount\tAmbigCount\n" + "".join(f"{i}\t3\n" for i in range(60)))
    pd.testing.assert_frame_equal(read(tmp_path).expression, COUNTS)


def test_one_file_of_a_series_is_not_read_in_silence(tmp_path):
    for number in range(4):
        COUNTS.T.to_csv(tmp_path / f"batch{number}.csv", index_label="gene")
        if number == 1:
            assert "alone, and not batch1.csv" in read(tmp_path).warnings[0]
    with pytest.raises(InputError, match="a file for each sample or plate"):
        read(tmp_path)
    pd.testing.assert_frame_equal(read(tmp_path, member="batch2.csv").expression, COUNTS)


def test_one_file_alone_is_one_sample(tmp_path):
    data = read(write(tmp_path, "kallisto") / "ko_1/abundance.tsv")
    assert data.expression.shape == (1, 60)
    assert "all samples" in data.warnings[0]


def test_uploads_of_one_name_are_refused(named):
    with pytest.raises(InputError, match="zip"):
        read([named("quant.sf", "a\t1\n"), named("quant.sf", "a\t2\n")])


def test_links_and_paths_of_an_archive_lead_nowhere(tmp_path, matrix, monkeypatch):
    (tmp_path / "other.txt").write_bytes(matrix.replace(b"TP53", b"MYC"))
    (tmp_path / "inside").mkdir()
    monkeypatch.chdir(tmp_path / "inside")
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w") as archive:
        link, climbing = tarfile.TarInfo("expression.txt"), tarfile.TarInfo("../a.txt")
        link.type, link.linkname, climbing.size = tarfile.SYMTYPE, str(tmp_path / "other.txt"), len(matrix)
        archive.addfile(link)
        archive.addfile(climbing, io.BytesIO(matrix))
    assert "TP53" in read(stream).expression
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["inside", "other.txt"]


@pytest.mark.parametrize(("limit", "value"), [("MAX_FILES", 3), ("MAX_TOTAL_BYTES", 1500)])
def test_limits_of_a_folder(tmp_path, monkeypatch, limit, value):
    monkeypatch.setattr(archives, limit, value)
    with pytest.raises(InputError, match="limit"):
        read(write(tmp_path, "HTSeq"))


def test_a_study_with_only_z_scores(named, genes):
    scores = (genes - genes.mean()) / genes.std()
    data = read(
        [
            named("data_gene_panel_matrix.txt", "SAMPLE_ID\tmutations\n" + "S1\tWXS\n" * 500),
            named("data_methylation.txt", pd.concat([genes.T] * 3).to_csv(sep="\t", index_label="Hugo_Symbol")),
            named("data_mrna_zscores.txt", scores.T.to_csv(sep="\t", index_label="Hugo_Symbol")),
        ]
    )
    pd.testing.assert_frame_equal(data.expression, scores)


def cell_ranger(folder, prefix=""):
    folder.mkdir(exist_ok=True)
    mmwrite(folder / f"{prefix}matrix.mtx", sparse.coo_array(COUNTS.T.to_numpy(int)))
    features = "".join(f"{gene}\tABC{j}\tGene Expression\n" for j, gene in enumerate(COUNTS))
    (folder / f"{prefix}features.tsv.gz").write_bytes(gzip.compress(features.encode()))
    (folder / f"{prefix}barcodes.tsv").write_text("\n".join(COUNTS.index))
    return folder


def test_matrix_market_with_lists_that_r_wrote(tmp_path):
    mmwrite(tmp_path / "counts.mtx", sparse.coo_array(COUNTS.T.to_numpy(int)))
    for name, names in (("genes", COUNTS.columns), ("barcodes", COUNTS.index)):
        pd.Series(names, name="x").to_csv(tmp_path / f"{name}.csv")
    pd.testing.assert_frame_equal(read(tmp_path).expression, COUNTS)


def test_matrix_market(tmp_path):
    cell_ranger(tmp_path / "raw_feature_bc_matrix")
    cell_ranger(tmp_path / "filtered_feature_bc_matrix", "GSM1_")
    data = read(tmp_path)
    pd.testing.assert_frame_equal(data.expression, COUNTS)
    assert (data.features["symbol"]["g2"], data.decisions[0].value[:8]) == ("ABC2", "filtered")


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("barcodes.tsv", lambda text: text + "\nextra", "5 barcodes"),
        ("matrix.mtx", lambda text: text[:-40], "cut short"),
        ("matrix.mtx", lambda text: text.replace("60 4 240", "60 4 9000000000"), "damaged"),
    ],
)
def test_a_matrix_market_folder_that_does_not_add_up(tmp_path, name, change, message):
    path = cell_ranger(tmp_path) / name
    path.write_text(change(path.read_text()))
    with pytest.raises(InputError, match=message):
        read(tmp_path)
