"""The answers of a run in plain sentences, for the dashboard, the terminal and the report.

All are plain text with the names as they are, so whoever shows one as Markdown or HTML escapes it first.
"""

import pandas as pd

from dagprobit.data.names import counted
from dagprobit.errors import listing
from dagprobit.posterior.links import linked_graph
from dagprobit.posterior.result import Posterior

CAVEAT = (
    "These are estimates from observational data, not the result of an experiment. They hold only if nothing "
    "unmeasured drives several of these genes or a gene and the outcome, the genes are roughly normal and linearly "
    "related, and the outcome does not itself change their expression."
)
LIKELY = 0.5
WORTH_NAMING = 0.1
_WORDS = ((0.99, "almost certainly"), (0.9, "very probably"), (LIKELY, "probably"))
_ENDINGS = {
    "precision": "reached the precision asked for",
    "iterations": "made the number of iterations asked for",
    "time": "reached its time limit",
    "user": "was stopped",
    "checkpoint": "was saved on the way",
}


def percent(probability: float) -> str:
    """A probability that is never rounded to certainty, which a finite number of draws cannot show."""
    if probability > 0.995:
        return "over 99%"
    return "under 1%" if probability < 0.005 else f"{probability:.0%}"


def points(difference: float) -> str:
    """A difference of risks in percentage points, with its sign."""
    rounded = round(100 * difference)
    return f"{rounded:+d}".replace("-", "−") if rounded else "0"


def event_label(posterior: Posterior) -> str:
    """What "risk" is the risk of: the outcome's name, and its event level unless that is simply "1" or "yes"."""
    name, event = str(posterior.outcome.name), str(posterior.preparation.get("event", "1"))
    if event.casefold() in ("1", "yes", "true", name.casefold()):
        return name
    return f"{name} {event}" if "cut" in posterior.preparation.get("prepare", {}) else f"{name} = {event}"


def outcome_sentence(posterior: Posterior) -> str:
    """Which level is the event and which the control."""
    record, events, name = posterior.preparation, int(posterior.outcome.sum()), posterior.outcome.name
    link = "" if "cut" in record.get("prepare", {}) else "= "
    return (
        f"The event is {name} {link}{record.get('event', 1)} ({counted(events, 'sample')}, "
        f"{posterior.outcome.mean():.0%}); the control is {record.get('control', 0)} "
        f"({counted(len(posterior.outcome) - events, 'sample')}). Risk means the probability of the event."
    )


def network_sentence(posterior: Posterior, threshold: float = 0.5) -> str:
    """Which genes act directly on the outcome, and how many links there are among the genes."""
    outcome, graph = str(posterior.outcome.name), linked_graph(posterior, threshold)
    direct = posterior.edge_probabilities()[outcome].drop(outcome).sort_values(ascending=False, kind="stable")
    parents = [gene for gene in direct.index if graph.has_edge(gene, outcome)]
    named = [
        f"{gene} (assumed)" if graph.edges[gene, outcome]["assumed"] else f"{gene} ({percent(direct[gene])})"
        for gene in parents
    ]
    if not parents:
        answer = f"No gene acts directly on {outcome} with a probability above {threshold:.0%}"
        answer += f"; the likeliest is {direct.index[0]} ({percent(direct.iloc[0])})." if direct.iloc[0] else "."
    elif len(parents) == 1:
        answer = f"One gene acts directly on {outcome} with a probability above {threshold:.0%}: {named[0]}."
    else:
        answer = (
            f"{len(parents):,} genes act directly on {outcome} with a probability above {threshold:.0%}: "
            f"{listing(named, 5)}."
        )
    if len(direct) == 1:
        return answer
    undirected = sum(kind == "open" for _, _, kind in graph.edges(data="kind"))
    links = graph.number_of_edges() - len(parents)
    if not links:
        return f"{answer} No link among the {len(direct):,} genes is that likely."
    among = f"Among the {len(direct):,} genes, {counted(links, 'link')} {'is' if links == 1 else 'are'} that likely"
    return f"{answer} {among}" + (f"; the data leave the direction of {undirected:,} open." if undirected else ".")


def effects_sentence(posterior: Posterior) -> str:
    """Which gene would change the risk most, and which others probably would too."""
    effects = posterior.effects()
    acting = effects[effects[["p_raises", "p_lowers"]].max(axis=1) > LIKELY]
    if acting.empty:
        answer = f"No gene is more likely than not to raise, or to lower, the risk of {event_label(posterior)}."
        chance = effects[["p_raises", "p_lowers"]].max(axis=1)
        if chance.max() < WORTH_NAMING:
            return answer
        best = effects.loc[chance.idxmax()]
        verb = "raises" if best["p_raises"] >= best["p_lowers"] else "lowers"
        return f"{answer} The best candidate is {best.name}, which {verb} it with probability {percent(chance.max())}."
    answer = _effect(posterior, acting.iloc[0])
    if len(acting) > 1:
        return f"{answer} Also likely to have an effect: {listing(acting.index[1:], 5)}."
    return answer + (" No other gene is likely to have an effect in a known direction." if len(effects) > 1 else "")


def gene_sentence(posterior: Posterior, gene: str) -> str:
    """What turning this gene up would do."""
    posterior.study.gene_index(gene)
    row = posterior.effects().loc[str(gene)]
    if max(row["p_raises"], row["p_lowers"]) > LIKELY:
        assumed = (str(gene), posterior.outcome.name) in posterior.settings.required
        direct = "was assumed" if assumed else f"has probability {percent(row['p_direct'])}"
        return f"{_effect(posterior, row)} A direct effect {direct}."
    return (
        f"The data do not show that {gene} changes the risk of {event_label(posterior)}: the probability is "
        f"{percent(row['p_raises'])} that turning it up raises the risk, {percent(row['p_lowers'])} that it lowers "
        f"it, and {percent(row['p_none'])} that it does nothing."
    )


def _effect(posterior: Posterior, row: pd.Series) -> str:
    raises = row["p_raises"] >= row["p_lowers"]
    chance = row["p_raises" if raises else "p_lowers"]
    word = next(word for least, word in _WORDS if chance > least)
    return (
        f"Turning {row.name} up {word} {'raises' if raises else 'lowers'} the risk of {event_label(posterior)} "
        f"(probability {percent(chance)}): from {percent(row['risk_low'])} at a low level to "
        f"{percent(row['risk_high'])} at a high one, a change of {points(row['risk_difference'])} percentage points "
        f"(95% interval {points(row['lower'])} to {points(row['upper'])})."
    )


def run_sentence(posterior: Posterior) -> str:
    """What was analysed and how the run ended. Its verdict is `diagnostics().verdict`."""
    samples, genes = posterior.genes.shape
    seconds = f"{posterior.seconds:.1f}" if posterior.seconds < 10 else f"{posterior.seconds:,.0f}"
    return (
        f"The run on {counted(genes, 'gene')} and {counted(samples, 'sample')} "
        f"{_ENDINGS.get(posterior.stopped_by, 'ended')} after {seconds} s, with "
        f"{counted(posterior.settings.chains, 'chain')} of {counted(posterior.iterations, 'iteration')}."
    )


def convergence_warning(posterior: Posterior) -> str:
    """One line for a figure or a file of a run that did not converge; empty for one that did."""
    return "" if posterior.diagnostics().converged else "Not converged: these numbers may change with a longer run."
