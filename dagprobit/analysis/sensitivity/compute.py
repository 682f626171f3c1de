"""Which findings hold under other priors, and without some of the samples."""

import threading
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from dagprobit.analysis.arguments import finite_number, whole_number
from dagprobit.analysis.records import fingerprint
from dagprobit.analysis.refits import Progress, Refit, Refitted, balanced_folds, plan_refit, run_all, searched
from dagprobit.data.names import counted
from dagprobit.errors import InputError, listing, named
from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import with_labels

FOUND = 0.5
MOSTLY = 0.75
PARTS = 5  # a resample leaves out one of this many parts, so each round of them leaves out every sample once
ON_RISK, RESPONSES = ("raises", "lowers", "direct"), ("rises", "falls", "responds")  # up, down, and a direct edge
ABOUT_OUTCOME = (*ON_RISK, "set", *RESPONSES)  # a set is of genes that a search cannot tell apart
VERDICTS = ("holds throughout", "mostly holds", "fragile", "only in refits", "not checked")


@dataclass(frozen=True, eq=False, repr=False)
class Sensitivity(Refitted):
    """A finding is a statement with a probability above one half. It holds in a refit where that is still so.

    findings: a row each, with `finding` (in words), `kind` (one of `ABOUT_OUTCOME`, "link" or "direction"),
        `parent`, `child`, `probability` in the run, `lowest` and `highest` over the refits, the number of refits in
        which it holds (`held_priors`, `held_resamples`), and `verdict`, one of `VERDICTS`.
    probabilities: the same rows, with a column per refit that gave a result.
    refits: a row per refit that ended, with `kind` ("prior" or "resample"), `edge_prior`, `g`, `samples`,
        `iterations`, `converged`, `failed` and `message`.
    planned: the number of refits, had none been stopped.
    """

    KIND: ClassVar[str] = "sensitivity"
    outcome: str
    findings: pd.DataFrame
    probabilities: pd.DataFrame
    refits: pd.DataFrame
    planned: int

    def __repr__(self) -> str:
        return f"<Sensitivity: {' '.join([self.reading, *self.warnings])}>"

    @property
    def design(self) -> str:
        """What was done, for a methods section."""
        fitted = self.refits[~self.refits["failed"]]
        priors, resamples = fitted.index[fitted["kind"] == "prior"], int((fitted["kind"] == "resample").sum())
        ways = (
            [f"under {counted(len(priors), 'other setting')} of the prior [{listing(priors.str.lower())}]"]
            if len(priors)
            else []
        )
        ways += [f"on {counted(resamples, 'random subset')} of four fifths of the samples"] if resamples else []
        return (f"The model was fitted again {', and '.join(ways)}. " if ways else "") + (
            "A finding is a statement with a probability above 50%. It holds in a refit where that is still so, "
            f"and mostly holds if it does in at least {MOSTLY:.0%} of them."
        )

    @property
    def reading(self) -> str:
        if not (count := self.probabilities.shape[1]):
            return "No refit gave a result, so nothing can be said yet about whether the findings hold."
        found = self.findings[self.findings["probability"] > FOUND]
        main = found[found["kind"].isin(ABOUT_OUTCOME)]
        labels = (f"Holding in all {counted(count, 'refit')}", "Holding in most", "Fragile")
        groups = {
            label: main["finding"][main["verdict"] == verdict] for label, verdict in zip(labels, VERDICTS, strict=False)
        }
        parts = [f"{label}: {listing(group, 4)}." for label, group in groups.items() if len(group)]
        if main.empty:
            parts.append(f"The run has no finding about {self.outcome} to put to the test.")
        elif not (main["verdict"] == VERDICTS[0]).any():
            parts.insert(0, f"No finding about {self.outcome} holds in all {counted(count, 'refit')}.")
        among_genes = [
            f"{(verdicts == VERDICTS[0]).sum():,} of {counted(len(verdicts), kind)}"
            for kind in ("link", "direction")
            if len(verdicts := found["verdict"][found["kind"] == kind])
        ]
        if among_genes:
            parts.append(f"Among the genes, this much holds throughout: {' and '.join(among_genes)}.")
        return " ".join(parts)

    @property
    def warnings(self) -> list[str]:
        refits, warnings = self.refits, []
        if not self.complete:
            warnings.append(f"Stopped after {len(refits)} of {self.planned} refits. The rest may overturn a finding.")
        if len(rough := refits.index[~refits["converged"] & ~refits["failed"]]):
            warnings.append(
                f"{counted(len(rough), 'refit')} did not converge: {listing(rough, 5)}. They are counted, "
                "but their probabilities are rough. With fewer genes they would settle sooner."
            )
        for message, failed in refits[refits["failed"]].groupby("message"):
            warnings.append(f"Could not be fitted, and not counted: {listing(failed.index, 5)}. {message}")
        return warnings


class _Summary(NamedTuple):
    """What comes back from a refit. `support` is None if it failed."""

    support: np.ndarray | None
    iterations: int
    converged: bool
    message: str


def sensitivity(
    posterior: Posterior,
    *,
    edge_factors: Iterable[float] = (0.25, 4),
    g_factors: Iterable[float] = (0.1, 10),
    resamples: int = 10,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Sensitivity:
    """Refit the run in several ways, with its known biology, and see which findings hold.

    edge_factors: a refit for each, with the prior odds of an edge, and a search's expected drivers, multiplied by it.
    g_factors: a refit for each, with `g` multiplied by it. A larger `g` expects smaller effects.
    resamples: refits that each leave out a fifth of the events and of the controls, chosen by `seed`. Samples are
        not drawn with replacement, since a repeated sample would pass for evidence of an edge.
    executor: runs the refits; by default, threads of this process. The numbers are the same with any.
    progress: called as `progress(done, total)`. If it returns True, the refits that have ended make the result.
    """
    plans = _plans(posterior, edge_factors, g_factors, whole_number("resamples", resamples, 0), seed)
    claims = _claims(posterior)
    done = run_all(_summarise, [(refit, claims) for _, _, refit in plans], executor, progress)
    rows, support = {}, {}
    for number, summary in done.items():
        name, kind, refit = plans[number]
        prior = [refit.keywords["edge_prior"], refit.keywords["g"], refit.samples]
        rows[name] = [kind, *prior, summary.iterations, summary.converged, summary.support is None, summary.message]
        if summary.support is not None:
            support[name] = summary.support
    columns = {"kind": str, "edge_prior": float, "g": float, "samples": int, "iterations": int}
    columns |= {"converged": bool, "failed": bool, "message": str}
    refits = pd.DataFrame(list(rows.values()), pd.Index(rows, name="refit", dtype=str), list(columns)).astype(columns)
    findings, probabilities = _judge(posterior, claims, pd.DataFrame(support, claims.index), refits["kind"])
    return Sensitivity(fingerprint(posterior), str(posterior.outcome.name), findings, probabilities, refits, len(plans))


def _plans(
    posterior: Posterior, edge_factors: Any, g_factors: Any, resamples: int, seed: int
) -> list[tuple[str, str, Refit]]:
    settings, search = posterior.settings, searched(posterior)
    changes: list[tuple[str, str, dict[str, Any]]] = []
    for factor in _factors("edge_factors", edge_factors):
        odds = factor * settings.edge_prior / (1 - settings.edge_prior)
        name = f"{'Sparser' if factor < 1 else 'Denser'} prior (odds × {factor:g})"
        drivers = {"expected_drivers": factor * search.search_settings.expected_drivers} if search else {}
        changes.append((name, "prior", {"edge_prior": odds / (1 + odds), **drivers}))
    for factor in _factors("g_factors", g_factors):
        name = f"{'Larger' if factor < 1 else 'Smaller'} effects (g × {factor:g})"
        changes.append((name, "prior", {"g": settings.g * factor}))
    rng = np.random.default_rng(whole_number("seed", seed, 0))
    rounds = [balanced_folds(posterior.study, PARTS, rng) for _ in range(0, resamples, PARTS)]
    for number in range(resamples):
        changes.append((f"Resample {number + 1}", "resample", {"rows": rounds[number // PARTS] != number % PARTS}))
    if not changes:
        raise InputError("There is nothing to refit. Ask for at least one resample or one other prior.")
    return [(name, kind, plan_refit(posterior, j, **change)) for j, (name, kind, change) in enumerate(changes)]


def _factors(name: str, given: Any) -> list[float]:
    factors = [finite_number(f"Each of {named(name)}", factor) for factor in given] if np.iterable(given) else [0.0]
    if any(factor <= 0 for factor in factors):
        raise InputError(f"{named(name)} takes numbers above 0, such as 0.25 and 4, not {given!r}.")
    return list(dict.fromkeys(factors))


def _claims(posterior: Posterior) -> pd.DataFrame:
    """What each refit is asked, by node number: all about the outcome, and the run's links and directions."""
    edges, names = posterior.edge_probabilities().to_numpy(), posterior.study.names
    outcome, among_genes = len(names) - 1, edges[:-1, :-1]
    if posterior.study.has_risk:
        rows = [(kind, gene, outcome) for kind in ON_RISK for gene in range(outcome)]
    else:
        rows = [(kind, outcome, gene) for kind in RESPONSES for gene in range(outcome)]
    rows += [("link", u, v) for u, v in np.argwhere(np.triu(among_genes + among_genes.T) > FOUND)]
    rows += [("direction", u, v) for u, v in np.argwhere(among_genes > FOUND)]
    assumed = {frozenset(edge) for edge in posterior.settings.required}
    signs = (*ON_RISK[:2], *RESPONSES[:2])
    rows = [row for row in rows if row[0] in signs or {names[row[1]], names[row[2]]} not in assumed]
    search = searched(posterior)
    sets = {
        names.index(genes[0]): genes
        for genes in (search.sets()["genes"] if search else ())
        if genes[1:] and genes[0] in names
    }
    table = pd.DataFrame(rows + [("set", first, outcome) for first in sets], columns=["kind", "parent", "child"])
    return table.assign(members=[()] * len(rows) + list(sets.values()))


def _support(posterior: Posterior, claims: pd.DataFrame) -> np.ndarray:
    edges = posterior.edge_probabilities().to_numpy()
    kind, parent, child = (claims[column].to_numpy() for column in ("kind", "parent", "child"))
    if posterior.study.has_risk:
        totals = posterior.total_effects().to_numpy()
        up, down = (totals > 0).mean(axis=0), (totals < 0).mean(axis=0)
    else:
        up, down = posterior.responses().loc[posterior.genes.columns, ["p_raises", "p_lowers"]].to_numpy().T
    gene, either = np.minimum(parent, child), np.minimum(edges[parent, child] + edges[child, parent], 1)
    cases = [np.isin(kind, ["raises", "rises"]), np.isin(kind, ["lowers", "falls"]), kind == "link"]
    support = np.select(cases, [up[gene], down[gene], either], edges[parent, child])
    if search := searched(posterior):
        support[kind == "set"] = [search.probability_of_any(genes) for genes in claims["members"][kind == "set"]]
    return support


def _summarise(task: tuple[Refit, pd.DataFrame], stop: threading.Event | None) -> _Summary:
    refit, claims = task
    try:
        posterior = refit.sample(lambda run: run.diagnostics().converged, stop)
    except InputError as error:  # such as a gene that is constant in the samples that remain
        return _Summary(None, 0, False, str(error))
    diagnostics = posterior.diagnostics()
    return _Summary(_support(posterior, claims), posterior.iterations, diagnostics.converged, diagnostics.verdict)


def statement(kind: str, parent: str, child: str) -> str:
    """A finding in words."""
    forms = {
        "raises": "{} raises the risk",
        "lowers": "{} lowers the risk",
        "direct": "{} acts directly on {}",
        "set": "{} or a gene of its set acts on {}",
        "rises": "{1} rises with {0}",
        "falls": "{1} falls with {0}",
        "responds": "{1} responds directly to {0}",
        "link": "{} and {} are linked",
        "direction": "{} → {}",
    }
    return forms[kind].format(parent, child)


def _judge(
    posterior: Posterior, claims: pd.DataFrame, support: pd.DataFrame, kinds: pd.Series
) -> tuple[pd.DataFrame, pd.DataFrame]:
    names, holds = np.array(posterior.study.names, object), support > FOUND
    table = claims.drop(columns="members").assign(parent=names[claims["parent"]], child=names[claims["child"]])
    table.insert(0, "finding", [statement(*claim) for claim in with_labels(posterior, table).itertuples(index=False)])
    table["probability"] = _support(posterior, claims)
    table["lowest"], table["highest"] = support.min(axis=1).astype(float), support.max(axis=1).astype(float)
    for kind in ("prior", "resample"):
        table[f"held_{kind}s"] = holds[[name for name in holds if kinds[name] == kind]].sum(axis=1).astype(int)
    found, held, count = table["probability"] > FOUND, table["held_priors"] + table["held_resamples"], holds.shape[1]
    cases = [~found, found & (count == 0), held == count, held >= MOSTLY * count]
    table["verdict"] = np.select(cases, [VERDICTS[3], VERDICTS[4], VERDICTS[0], VERDICTS[1]], VERDICTS[2]).tolist()
    group = table["kind"].map(dict.fromkeys(ABOUT_OUTCOME, 0) | {"link": 1, "direction": 2})
    order = [row for row in np.lexsort([-table["probability"], group]) if found[row] or held[row]]
    return table.loc[order].reset_index(drop=True), support.loc[order].reset_index(drop=True)


compute = sensitivity
