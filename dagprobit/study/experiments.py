"""What a worker does with one trial. The answer is rows for a few tables, in types that JSON keeps exactly."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from dagprobit.posterior import Posterior
from dagprobit.study import measures, prior_check
from dagprobit.study.design import FLOOR, METHODS, Trial
from dagprobit.study.methods import fit_case, fit_method, timed
from dagprobit.study.truths import Case, draw_case

Row = dict[str, Any]
Record = dict[str, list[Row]]  # by table
Rows = Iterator[tuple[str, Row]]

BAND_QUANTILES = (0.1, 0.5, 0.9)  # the levels of each gene at which its band is held against the truth
AGREEMENT_LEVELS = 10
AGREEMENT_SHARE = 0.2  # of genes that must have an effect: any two runs agree on flat curves


def run_trial(trial: Trial) -> Record:
    experiment = {"prior": _prior, "agreement": _agreement, "timing": _timing}.get(trial.scenario.experiment, _recovery)
    record: Record = defaultdict(list)
    for table, row in experiment(trial):
        record[table].append(row)
    return dict(record)


def _recovery(trial: Trial) -> Rows:
    case = draw_case(trial.scenario, trial.rng("data"))
    edges, true_risks = case.edges, case.risks(case.genes.to_numpy())
    levels = np.quantile(case.genes.to_numpy(), BAND_QUANTILES, axis=0)
    true_at_levels = case.risks(levels)
    ceiling = measures.roc(measures.class_probabilities(edges), edges)
    for method in (*METHODS, FLOOR):
        posterior, seconds = timed(fit_method, method, case, trial)
        probabilities = posterior.edge_probabilities().to_numpy()
        errors = np.abs(posterior.observed_risks().to_numpy() - true_risks).mean(axis=0)
        covered = _band_coverage(posterior, levels, true_at_levels)
        curve = measures.roc(probabilities, edges)
        scores = {
            "auc": measures.area(*curve),
            "parents_right": measures.parents_right(probabilities, edges),
            "mae_median": float(np.median(errors)),
            "mae_mean": float(errors.mean()),
            "coverage": float(covered.mean()),
            "true_edges": int(edges.sum()),
            "posterior_edges": float(probabilities.sum()),
        }
        yield "fits", {"method": method, **scores, **_run_facts(posterior, method), "cpu_seconds": seconds}
        per_gene = {"has_effect": case.has_effect.tolist(), "mae": errors.tolist(), "coverage": covered.tolist()}
        yield "genes", {"method": method, "gene": list(case.genes.columns), **per_gene}
        if method != FLOOR:
            curves = {"edges": curve, "skeleton": measures.skeleton_roc(probabilities, edges), "ceiling": ceiling}
            yield "curves", {"method": method, **{name: np.array(rates).tolist() for name, rates in curves.items()}}
        if method in ("auto", "paper"):
            yield "bins", {"method": method, **measures.binned(probabilities, edges)}


def _run_facts(posterior: Posterior, method: str) -> Row:
    """Only `auto` gets a verdict: `paper` has one chain, and the fixed graphs' runs are too short for one."""
    diagnostics = posterior.diagnostics()
    return {
        "edge_prior": posterior.settings.edge_prior,
        "chains": posterior.settings.chains,
        "iterations": posterior.iterations,
        "converged": diagnostics.converged if method == "auto" else None,
        "largest_rhat": float(diagnostics.table["rhat"].max()),
    }


def _band_coverage(posterior: Posterior, levels: np.ndarray, true_risks: np.ndarray) -> np.ndarray:
    """Per gene, the share of levels at which the 95% band holds the true risk."""
    shares = []
    for gene, at, true in zip(posterior.genes.columns, levels.T, true_risks.T, strict=True):
        band = posterior.effect_curve(gene, at)
        shares.append(((band["lower"].to_numpy() <= true) & (true <= band["upper"].to_numpy())).mean())
    return np.array(shares)


def _prior(trial: Trial) -> Rows:
    scenario, budget = trial.scenario, trial.budget
    prior = prior_check.check_prior(scenario.q)
    lengths = {
        "auto": {"chains": budget.side_chains, "iterations": budget.short_sweeps},
        "paper": {"chains": 1, "iterations": budget.paper_iterations},
    }
    for number in range(1, budget.prior_sets + 1):
        case = prior_check.draw_from_prior(scenario.q, scenario.n, prior, trial.rng(f"data {number}"))
        for method, length in lengths.items():
            seed = trial.seed(f"{method} {number}")
            draws = prior_check.within_limit(
                fit_case(case, sampler=method, seed=seed, **prior._asdict(), **length).draws
            )
            ranks = prior_check.ranks(case, draws, trial.rng(f"ties {method} {number}"))
            yield "ranks", {"method": method, "data_set": number, "quantity": [*ranks], "rank": [*ranks.values()]}
            yield "bins", {"method": method, **measures.binned(prior_check.edge_shares(draws), case.edges)}


def _agreement(trial: Trial) -> Rows:
    """Two independent runs, the second twice as long, as in the paper's supplement."""
    rng = trial.rng("data")
    case = draw_case(trial.scenario, rng)
    while case.has_effect.mean() < AGREEMENT_SHARE:
        case = draw_case(trial.scenario, rng)
    for method in ("auto", "paper"):
        first, second = (_spread_risks(case, fit_method(method, case, trial, length)) for length in (1, 2))
        genes = np.tile(case.genes.columns, len(first)).tolist()
        yield (
            "pairs",
            {"method": method, "gene": genes, "first": first.ravel().tolist(), "second": second.ravel().tolist()},
        )


def _spread_risks(case: Case, posterior: Posterior) -> np.ndarray:
    """Levels × genes: the mean risk at a few observed levels, from each gene's lowest to its highest."""
    places = np.linspace(0, len(case.genes) - 1, AGREEMENT_LEVELS).astype(int)
    samples = np.argsort(case.genes.to_numpy(), axis=0)[places]
    return np.take_along_axis(posterior.observed_risks().to_numpy(), samples, axis=0)


def _timing(trial: Trial) -> Rows:
    case, budget = draw_case(trial.scenario, trial.rng("data")), trial.budget
    for method, chains, iterations in (
        ("auto", budget.side_chains, budget.short_sweeps),
        ("paper", 1, budget.timed_iterations),
    ):
        _, seconds = timed(
            fit_case, case, sampler=method, chains=chains, iterations=iterations, seed=trial.seed(method)
        )
        yield "timings", {"method": method, "cpu_seconds_per_iteration": seconds / (chains * iterations)}
