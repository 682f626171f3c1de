import numpy as np
import pytest

from dagprobit import fit
from dagprobit.analysis import find
from dagprobit.model.study.follow_up import event_rate
from tests.small_runs import censored, follow_up_data


def test_data_from_the_model_follow_their_curves():
    answer = find("survival_check").answer(censored())
    table = answer.result.at_horizon
    assert table.loc["all", "observed"] == pytest.approx(event_rate(censored().study))
    assert table.loc["all", "model"] == pytest.approx(censored().predict().mean(), abs=0.015)
    assert "relapse within 5 years" in answer.reading
    assert "agree within chance in every group" in answer.reading


def test_a_gene_that_acts_only_early_is_found_out():
    study = follow_up_data(900)
    is_late = study["time"] > 1
    shuffled = np.random.default_rng(0).permutation(study["genes"][is_late].to_numpy())
    study["genes"].loc[is_late] = shuffled
    answer = find("survival_check").answer(fit(**study | {"horizon": 1}, iterations=64, chains=4))
    assert "They disagree for" in answer.reading
