import io

import pandas as pd
import pytest

from dagprobit import InputError, fit, parse_rules, read_rules
from tests.small_runs import known_data

NAMES = ["TP53", "MDM2", "HLA-A", "IL8", "relapse"]
AWKWARD = ["<b>x</b>", "[a](b)", "=1+1", 'a"b', "my gene, 2", "x->y", "#1", "tier", "a -- b", "relapse"]


def upload(text, name="rules.csv", encoding="utf-8"):
    file = io.BytesIO(text.encode(encoding))
    file.name = name
    return file


@pytest.mark.parametrize(
    "line",
    ["TP53 -> HLA-A", "tp53→hla-a", "TP53-->HLA-A", "HLA-A <- TP53", "TP53\tHLA-A", "TP53, HLA-A", "TP53 -| HLA-A"],
)
def test_ways_to_type_an_edge(line):
    assert parse_rules(line, NAMES, kind="required").required == (("TP53", "HLA-A"),)
    assert parse_rules(f"Forbid: {line}", NAMES).forbidden == (("TP53", "HLA-A"),)


def test_lists_chains_wildcards_and_tiers():
    text = """
        # from the literature
        require TP53 -> MDM2 -> outcome
        forbid IL8 -> *
        forbid HLA-A -- TP53, MDM2
        tier 2: MDM2; IL8
        tier 1: TP53
    """
    rules = parse_rules(text, NAMES)
    assert rules.required == (("TP53", "MDM2"), ("MDM2", "relapse"))
    assert set(rules.forbidden) == {
        *(("IL8", other) for other in ("TP53", "MDM2", "HLA-A", "relapse")),
        *(("HLA-A", "TP53"), ("TP53", "HLA-A"), ("HLA-A", "MDM2"), ("MDM2", "HLA-A")),
    }
    assert rules.tiers == (("TP53",), ("MDM2", "IL8"))
    assert rules.summary == "2 required edges, 8 forbidden edges, 2 tiers"


@pytest.mark.parametrize("name", AWKWARD[:-1])
def test_awkward_names_stay_whole(name):
    assert parse_rules(f"{name} -> relapse", AWKWARD, kind="required").required == ((name, "relapse"),)
    assert parse_rules(f"tier 1: {name}", AWKWARD).tiers == ((name,),)
    table = pd.DataFrame({"rule": ["forbidden"], "parent": [name], "child": ["relapse"]})
    assert read_rules(upload(table.to_csv(index=False)), AWKWARD).forbidden == ((name, "relapse"),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("require TP35 -> MDM2", "'TP35' .did you mean 'TP53'"),
        ("TP53 -> MDM2", "does not say its kind"),
        ("require TP53", "'TP53' is not an edge"),
        ("require TP53 ->", "is not an edge"),
        ("require TP53 -- MDM2", "no direction"),
        ("require TP53 -> *", "is for forbidding"),
        ("require TP53 -> MDM2 -> TP53", "cycle"),
        ("require TP53 -> MDM2\nforbid * -> MDM2", "TP53 → MDM2 is required, and also forbidden"),
        ("require relapse -> IL8", "outcome cannot be a parent"),
        ("tier IL8\ntier TP53\nrequire TP53 -> IL8", "later tier"),
    ],
)
def test_faulty_rules_are_refused_by_name(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_rules(text, NAMES)


@pytest.mark.parametrize(
    "file",
    [
        upload("from,to\nTP53,MDM2\nIL8,relapse\n"),
        upload("Our pathway\n\nTarget gene;Source gene;PMID\nMDM2;TP53;1\nrelapse;IL8;2\n", encoding="utf-16"),
        upload("TP53\tMDM2\tActivation\t123\nIL8\trelapse\tUnknown\t456\n"),
        upload('"from" "to"\n"1" "TP53" "MDM2"\n"2" "IL8" "relapse"\n'),
        upload("TP53 activates MDM2\nIL8 pp relapse\nHLA-A\n", "network.sif"),
        upload("TP53 -> MDM2\nIL8 -> relapse\n", "rules.txt"),
        upload("source,target,source_genesymbol,target_genesymbol\nP04637,Q00987,TP53,MDM2\nP10145,-,IL8,relapse\n"),
    ],
)
def test_layouts_of_an_edge_list(file):
    assert read_rules(file, NAMES, kind="required").required == (("TP53", "MDM2"), ("IL8", "relapse"))


def test_a_file_may_say_the_kind_or_give_tiers(tmp_path):
    rows = [["TP53", "MDM2", "Required"], ["IL8", "TP53", "forbid"]]
    pd.DataFrame(rows, columns=["Parent", "Child", "Rule"]).to_excel(tmp_path / "rules.xlsx")
    rules = read_rules(tmp_path / "rules.xlsx", NAMES) + read_rules(upload("gene,tier\nMDM2,10\nTP53,2\n"), NAMES)
    assert rules.keywords() == {
        "required": (("TP53", "MDM2"),),
        "forbidden": (("IL8", "TP53"),),
        "tiers": (("TP53",), ("MDM2",)),
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to\nTP53,MDM2\n", "does not say whether TP53 → MDM2 is required or forbidden"),
        ("from,to,rule\nTP53,MDM2,maybe\n", "calls TP53 → MDM2 'maybe'"),
        ("from,to,rule\nTP53,,required\n", "lacks a parent or a child"),
        ("from,to\n", "holds no rule"),
        ("TP53\nMDM2\n", "one column"),
        ("gene,tier\nTP53,early\n", "needs a gene and its tier"),
    ],
)
def test_faulty_files_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_rules(upload(text), NAMES)


def test_a_database_is_cut_down_to_the_run_only_on_request():
    text = "tf,target\nTP53,MDM2\nTP53,TP53\n" + "".join(f"TP53,OTHER{number}\n" for number in range(5000))
    with pytest.raises(InputError, match="OTHER0"):
        read_rules(upload(text), NAMES, kind="required")
    rules = read_rules(upload(text), NAMES, kind="required", skip_unknown=True)
    assert rules.required == (("TP53", "MDM2"),)
    assert "Skipped 5,000 edges" in " ".join(rules.notes)
    assert "to itself" in " ".join(rules.notes)


def test_rules_reach_the_fit():
    genes, outcome = known_data()
    rules = parse_rules("require ALONE -> outcome\nforbid DRIVER -> relapse\ntier DRIVER", [*genes, outcome.name])
    edges = fit(genes, outcome, **rules.keywords(), iterations=64).edge_probabilities()
    assert [edges.loc["ALONE", "relapse"], edges.loc["DRIVER", "relapse"], edges.loc["UP", "DRIVER"]] == [1, 0, 0]


def test_an_outcome_that_came_first_may_be_a_parent_and_no_child():
    rules = parse_rules("require outcome -> A\nforbid * -> B\nforbid B -> *", ["A", "B", "y"], outcome_is="cause")
    assert (rules.required, set(rules.forbidden)) == ((("y", "A"),), {("A", "B"), ("y", "B"), ("B", "A")})
    with pytest.raises(InputError, match="came first"):
        parse_rules("require A -> outcome", ["A", "B", "y"], outcome_is="cause")
