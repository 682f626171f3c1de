"""A gene under its many names."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from dagprobit import InputError, read
from dagprobit.symbols import find_gene, labels_for, labels_of, match_genes, relabel, shown_names, split_gene_list

SPELLINGS = [
    "CXCL8",
    "Cxcl8",
    "IL8",
    "3576",
    "X3576",
    "ENSG00000169429",
    "ENSG00000169429.11",
    "IL8|3576",
    "CXCL8 (3576)",
    "CXCL8..3576.",
    "ENSG00000169429.11|CXCL8",
    "ENSG00000169429_CXCL8",
    "CXCL8_ENSG00000169429",
]


def dataset(names, **beside):
    values = np.random.default_rng(0).normal(8, 1, (len(names), 12)).round(3)
    table = pd.DataFrame(values, pd.Index(names, name="gene_id"), [f"{group}_{i}" for group in "ab" for i in range(6)])
    return read(pd.concat([pd.DataFrame(beside, table.index), table], axis=1).to_csv().encode())


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_finds_every_other(name):
    match = match_genes(SPELLINGS, ["TP53", name, "ENSG00000136244"])
    assert match.meaning == {typed: [name] for typed in SPELLINGS}


@pytest.mark.parametrize(
    "name", ["gene:ENSG00000141510", "ENSG00000141510_at", "TP53.7157", "TP53-Hs01034249_m1", "Hs01034249_m1.TP53"]
)
def test_an_id_in_a_longer_name(name):
    assert labels_for([name, "IL6.1", "AL139246.5"]) == {name: "TP53"}
    assert match_genes(["p53"], [name]).found == [name]


def test_a_pasted_pair_stays_whole():
    assert split_gene_list("TP53|7157, IL6 (3569)\nMYC|ESR1 7157|3569") == [
        "TP53|7157",
        "IL6 (3569)",
        "MYC",
        "ESR1",
        "7157",
        "3569",
    ]


def test_an_ambiguous_alias_is_reported_even_if_one_of_its_genes_is_there():
    assert match_genes(["HER2"], ["ERBB2"]).found == ["ERBB2"]
    with pytest.raises(InputError, match=r"'p21' is ambiguous: it can mean .*CDKN1A"):
        find_gene("p21", ["CDKN1A", "TP53"])
    with pytest.raises(InputError, match=r"'CDKN1A' is ambiguous: it can mean P21, which is also"):
        find_gene("CDKN1A", ["P21", "TP53"])


@pytest.mark.parametrize(("typed", "name"), [("MTTP", "MT-TP"), ("HGF", "IL6"), ("A2M", "TP53 (2)")])
def test_an_approved_symbol_finds_no_other_gene(typed, name):
    assert match_genes([typed], [name]).found == []


def test_numbers_are_entrez_ids_only_if_nearly_all_are():
    assert labels_for(["7157", "3569", "2"]) == {"7157": "TP53", "3569": "IL6", "2": "A2M"}
    assert labels_for(["1", "2", "3"]) == labels_for([str(number) for number in range(1, 9000, 7)]) == {}


def test_ids_stay_the_keys_and_symbols_are_the_labels():
    data = dataset(["ENSG00000141510.18", "ENSG00000136244.12", "ENSG00000999999.1"])
    genes, _ = data.prepare("group", event="a", genes="il6, TP53")
    assert list(genes) == ["ENSG00000136244.12", "ENSG00000141510.18"]
    assert labels_of(genes) == {"ENSG00000136244.12": "IL6", "ENSG00000141510.18": "TP53"}
    assert any("il6 as ENSG00000136244.12" in step for step in genes.attrs["dagprobit"]["steps"])


@pytest.mark.parametrize("header", ["Gene Symbol", "Description"])
def test_a_symbol_column_labels_the_probes(header):
    data = dataset(["1_at", "2_at", "3_at", "4_at"], **{header: ["ABL1", "ABL1", "IL8 /// IL6", "---"]})
    genes, _ = data.prepare("group", event="a", genes="ABL1, CXCL8, 4_at")
    labels = labels_of(genes)
    assert list(genes) == ["1_at", "2_at", "3_at", "4_at"]
    assert shown_names(genes, labels) == {"1_at": "ABL1 (1_at)", "2_at": "ABL1 (2_at)", "3_at": "IL8"}
    assert find_gene("ABL1 (2_at)", list(genes), labels) == "2_at"
    with pytest.raises(InputError, match="can mean 1_at, 2_at"):
        find_gene("ABL1", list(genes), labels)


@pytest.mark.parametrize(("ours", "theirs"), [(".4", ""), ("", ".4"), (".3", ".4")])
def test_a_probe_map_matches_with_or_without_versions(ours, theirs):
    data = dataset([f"ENSMUSG0000005955{i}{ours}" for i in range(3)])
    probe_map = "id,symbol\n" + "".join(f"ENSMUSG0000005955{i}{theirs},Trp5{i}\n" for i in range(3))
    assert list(data.prepare("group", event="a", probe_map=probe_map.encode())[0]) == ["Trp50", "Trp51", "Trp52"]


def test_relabelling_changes_whole_names_and_no_sentence():
    @dataclass(frozen=True)
    class Result:
        table: pd.DataFrame
        levels: dict
        sentence: str

    result = Result(pd.DataFrame({"path": [("12", "y")], "n": [12]}, ["12"]), {"12": 12}, "12 samples")
    shown = relabel(result, {"12": "SERPINA3"})
    assert shown.table.to_dict("index") == {"SERPINA3": {"path": ("SERPINA3", "y"), "n": 12}}
    assert (shown.levels, shown.sentence, result.levels) == ({"SERPINA3": 12}, "12 samples", {"12": 12})
