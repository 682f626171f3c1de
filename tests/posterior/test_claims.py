import numpy as np
import pandas as pd
import pytest

import dagprobit
from dagprobit.posterior.claims import find_doubts, outcome_score
from dagprobit.posterior.sentences import effects_sentence, experiments_sentence
from tests.small_runs import censored, follow_up_data, graded, knocked_out, known, marker_knocked_down

SAMPLES, GENES = 200, 300


def fitted(cause):
    """A run on the five most variable genes of a file in which a hidden programme moves every second gene."""
    rng = np.random.default_rng(0)
    programme, noise = rng.standard_normal((2, SAMPLES))
    genes = pd.DataFrame(rng.standard_normal((SAMPLES, GENES))).add_prefix("G")
    genes.iloc[:, 4::2] += programme[:, None]
    latent = 1.5 * (programme if cause == "programme" else genes[cause]) + noise
    genes.iloc[:, :5] *= 2
    file = (genes + 8).assign(relapse=(latent > 0).astype(int)).to_csv(index_label="sample").encode()
    return dagprobit.fit(*dagprobit.read(file).prepare("relapse", top=5), iterations=128, chains=4)


def test_a_gene_that_only_marks_a_hidden_programme_does_not_survive_it():
    run = fitted("programme")
    assert run.effects().loc["G4", "p_direct"] > 0.99
    assert find_doubts(run) == (GENES - 5, [], ["G4"], [])
    assert "5 of the file's 300 genes" in run.doubts()[0]
    assert "G4 does not survive" in effects_sentence(run)
    assert dagprobit.explain(run, "G4").role == "undecided"


@pytest.mark.parametrize("gene", ["G0", "G4"])
def test_a_true_cause_survives_but_only_the_whole_matrix_could_make_it_a_driver(gene):
    run = fitted(gene)
    assert find_doubts(run).survive == [gene]
    explanation = dagprobit.explain(run, gene)
    assert (explanation.role, "may stand in for" in explanation.reading) == ("possible driver", True)


@pytest.mark.parametrize(("samples", "count", "shift"), [(80, 12, 3), (80, 12, 1.5), (200, 10, 1), (200, 3, 1.5)])
def test_consequences_of_the_outcome_are_no_drivers(samples, count, shift):
    outcome = pd.Series([0, 1] * (samples // 2), name="tumour")
    genes = pd.DataFrame(
        np.random.default_rng(0).standard_normal((samples, count)) + shift * outcome.to_numpy()[:, None]
    )
    run = dagprobit.fit(genes.add_prefix("G"), outcome, iterations=128, chains=4)
    assert "seems to change expression" in run.doubts()[0]
    assert not dagprobit.gene_roles(run)["role"].str.contains("driver").any()


@pytest.mark.parametrize("run", [known, censored, graded])
def test_data_from_the_model_raise_no_doubt(run):
    assert run().doubts() == []


def test_the_score_of_a_follow_up_is_centred_and_rises_with_the_risk():
    score = outcome_score(censored().study)
    assert score.sum() == pytest.approx(0, abs=1e-9)
    assert np.corrcoef(score, follow_up_data()["genes"]["B"])[0, 1] > 0.4


def test_a_knockdown_that_leaves_the_risk_as_it_was_speaks_against_a_driver():
    run = dagprobit.fit(**marker_knocked_down(), iterations=128, chains=4)
    assert run.effects().at["MARKER", "p_direct"] > 0.99 and list(run.refuted) == ["MARKER"]
    assert dagprobit.gene_roles(run).loc[["MARKER", "CAUSE"], "role"].tolist() == ["undecided", "driver"]
    assert effects_sentence(run).startswith("In this model, turning CAUSE up")
    assert all("speaks against MARKER" in say(run) for say in (effects_sentence, experiments_sentence))
    assert knocked_out().refuted == {}
