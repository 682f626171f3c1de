"""The answers of a run in plain sentences, for the dashboard, the terminal and the report.

All are plain text with the names as they are, so whoever shows one as Markdown or HTML escapes it first.
"""

import pandas as pd

from dagprobit.data.names import counted
from dagprobit.errors import listing
from dagprobit.model.study.follow_up import duration
from dagprobit.posterior import response_sentences
from dagprobit.posterior.links import grounded_genes, linked_graph
from dagprobit.posterior.result import Posterior
from dagprobit.posterior.trust import CAVEAT as CAVEAT
from dagprobit.posterior.trust import caveat as caveat
from dagprobit.posterior.trust import experiments_sentence as experiments_sentence
from dagprobit.posterior.trust import trust_summary as trust_summary
from dagprobit.posterior.words import LIKELY, certainty, percent, points

WORTH_NAMING = 0.1
_ENDINGS = {
    "precision": "reached the precision asked for",
    "iterations": "made the number of iterations asked for",
    "time": "reached its time limit",
    "user": "was stopped",
    "checkpoint": "was saved on the way",
}


def event_label(posterior: Posterior) -> str:
    """What "risk" is the risk of: the outcome's name, its event level unless that is "1" or "yes", and the horizon."""
    return f"{_event(posterior)} {posterior.study.within}".rstrip()


def _event(posterior: Posterior) -> str:
    name, event = str(posterior.outcome.name), str(posterior.preparation.get("event", "1"))
    if event.casefold() in ("1", "yes", "true", name.casefold()):
        return name
    return f"{name} {event}" if "cut" in posterior.preparation.get("prepare", {}) else f"{name} = {event}"


def outcome_sentence(posterior: Posterior) -> str:
    """Which level is the event and which the control."""
    record, events, name = posterior.preparation, int(posterior.outcome.sum()), posterior.outcome.name
    link = "" if "cut" in record.get("prepare", {}) else "= "
    classes = (
        f"The event is {name} {link}{record.get('event', 1)} ({counted(events, 'sample')}, "
        f"{posterior.outcome.mean():.0%}); the control is {record.get('control', 0)} "
        f"({counted(len(posterior.outcome) - events, 'sample')})."
    )
    study = posterior.study
    if not study.has_risk:
        return f"{classes} It came first: the question is how the genes respond to it."
    if study.time is not None:
        longest = duration(study.time.max(), study.time_unit)
        return (
            f"The event is {name} {link}{record.get('event', 1)}, seen in {counted(events, 'sample')} of "
            f"{len(study.time):,} in up to {longest} of follow-up; the others count for as long as they were followed. "
            f"Risk means the probability of the event {study.within}."
        )
    if study.measure is not None:
        return (
            f"{classes} The fit uses all values of {study.measure.name}. Risk means the probability of passing the cut."
        )
    return f"{classes} Risk means the probability of the event."


def answer_sentence(posterior: Posterior) -> str:
    """What a reader sees first: a search's summary, or else the largest effect."""
    return posterior.summary() if posterior.is_search else effects_sentence(posterior)  # type: ignore[attr-defined]


def genes_seen(posterior: Posterior) -> str:
    """Such as "28 genes", or "14,242 genes, 20 of them in the network"."""
    whole, network = posterior.whole.genes.shape[1], posterior.genes.shape[1]
    return counted(whole, "gene") + f" ({network:,} in the network)" * (network < whole)


def network_sentence(posterior: Posterior, threshold: float = 0.5) -> str:
    """Which genes act directly on the outcome, or respond directly to it, and how many links the genes have."""
    outcome, graph = str(posterior.outcome.name), linked_graph(posterior, threshold)
    chance, has_risk = posterior.edge_probabilities(), posterior.study.has_risk
    direct = (chance if has_risk else chance.T)[outcome].drop(outcome).sort_values(ascending=False, kind="stable")
    edges = graph.pred[outcome] if has_risk else graph.succ[outcome]
    parents = [gene for gene in direct.index if gene in edges]
    named = [f"{gene} ({'assumed' if edges[gene]['assumed'] else percent(direct[gene])})" for gene in parents]
    verb, to = ("act", "on") if has_risk else ("respond", "to")
    rest = f"directly {to} {outcome} with a probability above {threshold:.0%}"
    if not parents:
        answer = f"No gene {verb}s {rest}"
        answer += f"; the likeliest is {direct.index[0]} ({percent(direct.iloc[0])})." if direct.iloc[0] else "."
    elif len(parents) == 1:
        answer = f"One gene {verb}s {rest}: {named[0]}."
    else:
        answer = f"{len(parents):,} genes {verb} {rest}: {listing(named, 5)}."
    if held := [gene for gene in parents if posterior.reservation(gene)]:
        answer = f"In this model, {answer[0].lower()}{answer[1:]}"
        answer += (
            f" {held[0]} is {'not called a driver' if has_risk else 'no finding'}: {posterior.reservation(held[0])}."
        )
    if len(direct) == 1:
        return answer
    genes = f"the {len(direct):,} genes" + " of the network" * posterior.is_search
    undirected = sum(kind == "open" for _, _, kind in graph.edges(data="kind"))
    links = graph.number_of_edges() - len(parents)
    if not links:
        return f"{answer} No link among {genes} is that likely."
    among = f"Among {genes}, {counted(links, 'link')} {'is' if links == 1 else 'are'} that likely"
    return f"{answer} {among}" + (f"; the data leave the direction of {undirected:,} open." if undirected else ".")


def effects_sentence(posterior: Posterior) -> str:
    """Which gene would change the risk most, and which others probably would too; or which genes respond."""
    if not posterior.study.has_risk:
        return response_sentences.summary(posterior, _event(posterior))
    effects = posterior.effects()
    acting = effects[effects[["p_raises", "p_lowers"]].max(axis=1) > LIKELY]
    if posterior.is_search:
        return _effects_of_a_search(posterior, effects, acting.index)
    if len(acting) and (acting := acting[~acting.index.isin(list(posterior.refuted))]).empty:
        return " ".join([f"No gene is shown to change the risk of {event_label(posterior)}.", *posterior.doubts()])
    if acting.empty:
        answer = f"No gene is more likely than not to raise, or to lower, the risk of {event_label(posterior)}."
        chance = effects[["p_raises", "p_lowers"]].max(axis=1)
        if chance.max() < WORTH_NAMING:
            return answer
        best = effects.loc[chance.idxmax()]
        verb = "raises" if best["p_raises"] >= best["p_lowers"] else "lowers"
        return f"{answer} The best candidate is {best.name}, which {verb} it with probability {percent(chance.max())}."
    is_grounded = acting.index.isin(grounded_genes(posterior))
    grounded, learned = acting[is_grounded], acting.index[~is_grounded]
    if grounded.empty:
        return (
            f"No single gene stands out as acting on the risk of {event_label(posterior)}. The model points to "
            f"{listing(learned, 5)}, but in ways that rest on arrows learned from correlations alone."
        )
    parts = [_effect(posterior, grounded.iloc[0])]
    if len(grounded) > 1:
        parts.append(f"Also likely to have an effect: {listing(grounded.index[1:], 5)}.")
    if len(learned):
        parts.append(f"Possibly upstream, by arrows learned from correlations alone: {listing(learned, 5)}.")
    if len(acting) == 1 < len(effects):
        parts.append("No other gene is likely to have an effect in a known direction.")
    return " ".join([*parts, *posterior.doubts()])


def _effects_of_a_search(posterior: Posterior, effects: pd.DataFrame, acting: pd.Index) -> str:
    """An effect is a finding only for a gene that the search stands behind."""
    drivers = [gene for gene in acting if not posterior.reservation(gene)]
    if not drivers:
        gene = effects.index[0]
        return (
            f"The search names no driver of {event_label(posterior)}, so none of these effects is a finding. The "
            f"largest is that of {gene}, but {posterior.reservation(gene) or 'its direction is not clear'}."
        )
    parts = [_effect(posterior, effects.loc[drivers[0]], "Turning")]
    if len(drivers) > 1:
        parts.append(f"Also likely to have an effect: {listing(drivers[1:], 5)}.")
    if others := [gene for gene in acting if gene not in drivers]:
        parts.append(f"The model also gives an effect to {listing(others, 5)}, which the search does not stand behind.")
    return " ".join(parts)


def gene_sentence(posterior: Posterior, gene: str) -> str:
    """What turning this gene up would do, or how it responds."""
    posterior.study.gene_index(gene)
    if not posterior.study.has_risk:
        row, reason = posterior.responses().loc[str(gene)], posterior.reservation(str(gene))
        return response_sentences.of_gene(row, _event(posterior), reason)
    row = posterior.effects().loc[str(gene)]
    if max(row["p_raises"], row["p_lowers"]) > LIKELY:
        assumed = (str(gene), posterior.outcome.name) in posterior.settings.required
        direct = "was assumed" if assumed else f"has probability {percent(row['p_direct'])}"
        is_direct, reason = row["p_direct"] > LIKELY, posterior.reservation(str(gene))
        if reason and (is_direct or str(gene) in posterior.refuted or str(gene) not in grounded_genes(posterior)):
            opening = "In this model, turning" if is_direct else "If the learned arrows are right, turning"
            return f"{gene} is not called a driver: {reason}. {_effect(posterior, row, opening)}"
        if str(gene) in grounded_genes(posterior):
            return " ".join([_effect(posterior, row), f"A direct effect {direct}.", *posterior.doubts()])
        return (
            f"{_effect(posterior, row, 'If the learned arrows are right, turning')} A direct effect {direct}. "
            f"Arrows learned from correlations are often wrong in real data, so this does not make {gene} a driver."
        )
    return (
        f"The data do not show that {gene} changes the risk of {event_label(posterior)}: the probability is "
        f"{percent(row['p_raises'])} that turning it up raises the risk, {percent(row['p_lowers'])} that it lowers "
        f"it, and {percent(row['p_none'])} that it does nothing."
    )


def _effect(posterior: Posterior, row: pd.Series, opening: str = "") -> str:
    raises = row["p_raises"] >= row["p_lowers"]
    chance = row["p_raises" if raises else "p_lowers"]
    opening = opening or ("In this model, turning" if posterior.doubts() else "Turning")
    return (
        f"{opening} {row.name} up {certainty(chance)} {'raises' if raises else 'lowers'} the risk of "
        f"{event_label(posterior)} (probability {percent(chance)}): from {percent(row['risk_low'])} at a low level "
        f"to {percent(row['risk_high'])} at a high one, a change of {points(row['risk_difference'])} percentage points "
        f"(95% interval {points(row['lower'])} to {points(row['upper'])})."
    )


def run_sentence(posterior: Posterior) -> str:
    """What was analysed and how the run ended. Its verdict is `diagnostics().verdict`."""
    seconds = f"{posterior.seconds:.1f}" if posterior.seconds < 10 else f"{posterior.seconds:,.0f}"
    return (
        f"The run on {genes_seen(posterior)} and {counted(len(posterior.genes), 'sample')} "
        f"{_ENDINGS.get(posterior.stopped_by, 'ended')} after {seconds} s, with "
        f"{counted(posterior.settings.chains, 'chain')} of {counted(posterior.iterations, 'iteration')}."
    )


def convergence_warning(posterior: Posterior) -> str:
    """One line for a figure or a file of a run that did not converge; empty for one that did."""
    diagnostics, genes = posterior.diagnostics(), posterior.genes.shape[1]
    if diagnostics.converged:
        return ""
    if not (settled := len(diagnostics.settled_effects)):
        return "Not converged: these numbers may change with a longer run."
    which = "all" if settled == genes else f"{settled:,} of the {genes:,}"
    kind = "effects" if posterior.study.has_risk else "responses"
    return f"Not converged: the {kind} of {which} genes are settled, and other numbers may change with a longer run."


def settled_note(posterior: Posterior, gene: str) -> str:
    """The verdict on one gene's effect or response, for a run that did not converge; empty for one that did."""
    diagnostics = posterior.diagnostics()
    if diagnostics.converged:
        return ""
    if str(gene) in diagnostics.settled_effects:
        return f"The run has not converged, but the chains agree on {gene}: this result can be used."
    return f"The chains have not settled on {gene}: continue the run before you use this result."
