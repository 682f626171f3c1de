from functools import cache

import pandas as pd

import dagprobit
from dagprobit import export, plots
from dagprobit.analysis import find
from dagprobit.analysis.records import fingerprint
from dagprobit.posterior.labels import gene_meant, labelled, unlabelled
from tests.small_runs import known, known_data

IDS = ["ENSG00000141510", "ENSG00000136997", "ENSG00000097007", "LEFT", "RIGHT", "ALONE"]  # TP53, MYC, ABL1


@cache
def with_ids():
    return dagprobit.fit(*known_data(IDS), edge_prior=0.2, iterations=128, required=[(IDS[0], IDS[2])])


def test_a_labelled_run_is_the_same_run():
    run, shown = with_ids(), labelled(with_ids())
    assert list(shown.genes) == ["TP53", "MYC", "ABL1", *IDS[3:]]
    assert shown.settings.required == (("TP53", "ABL1"),)
    assert (labelled(shown), unlabelled(shown), labelled(known())) == (shown, run, known())
    assert fingerprint(shown) == fingerprint(run)
    pd.testing.assert_frame_equal(shown.effects().reset_index(drop=True), run.effects().reset_index(drop=True))
    assert [gene_meant(run, "p53"), gene_meant(shown, IDS[0]), gene_meant(run, "TP53")] == [IDS[0], "TP53", IDS[0]]


def test_people_read_symbols_and_tables_keep_the_names():
    run = with_ids()
    refits = dagprobit.sensitivity(run, edge_factors=[], g_factors=[], resamples=1)
    extras = export.analyses(run, genes=[IDS[1]], sensitivity=refits)
    shown = export.sections(run, curves=["MYC"], more=extras.sections)[:-1]  # the last lists the settings as given
    report = export.report(run, shown).decode()
    assert "ENSG" not in report
    assert all(text in report for text in ("ABL1 raises the risk", "MYC → ABL1 → relapse", "Risk if MYC were set"))
    assert "ENSG" not in plots.network_graph(run, focus=IDS[2]).to_json()
    assert set(extras.tables["gene_roles"].index) == set(IDS)
    assert IDS[2] in set(extras.tables["sensitivity"]["parent"])
    header, first = export.csv_file(run.effects(), run).decode().splitlines()[:2]
    assert (header.split(",")[-2], first.split(",")[0], first.split(",")[-2]) == ("symbol", IDS[2], "ABL1")


def test_a_question_is_kept_by_name():
    answer = find("what_if").answer(labelled(with_ids()), percentiles={"ABL1": 10})
    assert answer.options == {"percentiles": {IDS[2]: 10}}
    assert answer.reading.startswith("With ABL1 at its 10th percentile")
