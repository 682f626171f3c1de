"""What was done in a run: as a paragraph for a paper's methods, and as a list of facts."""

from typing import TYPE_CHECKING, cast

from dagprobit import __version__
from dagprobit.data.names import counted
from dagprobit.errors import listing
from dagprobit.export.search_paragraph import search_methods
from dagprobit.posterior import Posterior
from dagprobit.posterior.links import CLEAR_SHARE
from dagprobit.posterior.sentences import event_label, outcome_sentence, run_sentence, trust_summary

if TYPE_CHECKING:
    from dagprobit.discovery.result import Discovery

_BELOW_DETECTION = "any value below detection was set one cycle beyond the gene's weakest signal."
_SCALES = {
    "ct": f"Expression was taken as the negative threshold cycle (−Ct); {_BELOW_DETECTION}",
    "delta_ct": f"Expression was taken as −ΔCt; {_BELOW_DETECTION}",
    "intensity": "Intensities of zero were treated as missing.",
}
_TRANSFORMS = {
    "log2": "transformed to log2(value + 1)",
    "log2_ratio": "transformed to log2",
    "log_cpm": "transformed to log2 counts per million",
    "rank_normal": "transformed to rank-normal scores",
}


def methods(posterior: Posterior, threshold: float = 0.5) -> str:
    """Plain text, with this run's numbers."""
    settings, (samples, genes) = posterior.settings, posterior.whole.genes.shape
    prepare, events = posterior.preparation.get("prepare", {}), int(posterior.study.events.sum())
    is_searched = posterior.is_search and posterior.study.has_risk
    chosen = ", chosen as the most variable," if isinstance(prepare.get("top"), int) and genes > 1 else ""
    sentences = [
        f"The expression of {counted(genes, 'gene')}{chosen} in {counted(samples, 'sample')} and the binary outcome "
        f"{event_label(posterior)} ({counted(events, 'event')}) were analysed with the Bayesian "
        "DAG-probit model (Castelletti and Consonni, Bayesian causal inference in probit graphical models), as "
        f"implemented in dagprobit {__version__}."
    ]
    if scale := _SCALES.get(posterior.preparation.get("scale", "")):
        sentences.append(scale)
    references = listing(prepare.get("reference", ()), 20)
    scaling = [
        references and f"normalised to {references}",
        _TRANSFORMS.get(prepare.get("transform")),
        "standardised" if settings.standardize else None,
    ]
    if any(scaling):
        sentences.append(f"Expression values were {' and '.join(filter(None, scaling))}.")
    sentences += [
        *(search_methods(cast("Discovery", posterior)) if posterior.is_search else ()),
        *_model(posterior),
        f"Each edge{' between genes' * is_searched} had prior probability {settings.edge_prior:.3g}, and the "
        "parameters had a DAG-Wishart prior with "
        f"a = {settings.a:g} and g = {settings.g:.3g}." + " Thresholds had a flat prior." * posterior.study.has_risk,
    ]
    if rules := _rules(posterior):
        sentences.append(f"The graphs were restricted beforehand by {rules}.")
    sampler = "the authors' algorithm" if settings.sampler == "paper" else "the package's default sampler"
    sentences += [
        f"The {'network' if is_searched else 'posterior'} was sampled by Markov chain Monte Carlo with {sampler} "
        f"({counted(settings.chains, 'chain')} "
        f"of {counted(posterior.iterations, 'iteration')}, warm-up included; seed {settings.seed}).",
        _convergence(posterior),
        f"The network shown keeps the edges with posterior probability above {threshold:g}; a link above that "
        f"probability is drawn without a direction unless one direction passes it and has over {CLEAR_SHARE:.0%} of "
        "the link's probability.",
    ]
    return " ".join(sentences + _effects(posterior))


def _model(posterior: Posterior) -> list[str]:
    study = posterior.study
    graph = "In the model, the genes and {} form a linear Gaussian directed acyclic graph (DAG)"
    if not study.has_risk:
        found = [f"{graph.format('the outcome')}, in which the outcome, having come first, has no parents."]
    elif study.time is not None:
        found = [
            f"{graph.format('a latent variable')}, and the time to the event ({study.time.name}) is a decreasing "
            "function of the latent variable, of unknown shape. Samples without the event were right-censored, which "
            "was assumed to say nothing of their risk beyond their genes and covariates."
        ]
    else:
        found = [
            f"{graph.format('a latent variable')}, and the event occurs when the latent variable passes a threshold."
        ]
    if study.measure is not None:
        found.append(
            f"The fit used the whole of {study.measure.name}, from which the event was cut, as a monotone function of "
            "the latent variable."
        )
    if study.covariates is not None:
        found.append(f"All equations were adjusted for {listing(study.covariates.columns, 30)}.")
    if study.targets is not None:
        genes, samples = study.genes.columns[study.is_set.any(axis=0)], int(study.is_set.any(axis=1).sum())
        found.append(
            f"Experiments set {listing(genes)} in {counted(samples, 'sample')}; a gene's own equation was fitted only "
            "to the samples in which it was not set."
        )
    return found


def _effects(posterior: Posterior) -> list[str]:
    study, interval = posterior.study, "and given with a 95% equal-tailed credible interval."
    if not study.has_risk:
        return [
            "A gene's response is the change that the event brings about in it, averaged over the sampled graphs "
            + interval,
            "Reading these responses as causal assumes that there is no unmeasured confounding.",
        ]
    event, over = (
        f"the event {study.within}".strip(),
        "" if study.covariates is None else " and the samples' covariates",
    )
    return [
        f"A gene's effect is the difference in the probability of {event} between setting the gene to its 90th and to "
        f"its 10th percentile, averaged over the sampled graphs{over} {interval}",
        "Reading these effects as causal assumes that there is no unmeasured confounding and that the outcome does "
        "not affect expression.",
    ]


def _rules(posterior: Posterior) -> str:
    settings = posterior.settings
    counts = {
        "required edge": len(set(settings.required)),
        "forbidden edge": len(set(settings.forbidden)),
        "tier": len(settings.tiers),
    }
    rules = [counted(count, noun) for noun, count in counts.items() if count]
    if settings.max_edges is not None:
        rules.append(f"a limit of {counted(settings.max_edges, 'edge')}")
    return listing(rules)


def _convergence(posterior: Posterior) -> str:
    diagnostics = posterior.diagnostics()
    if not diagnostics.converged:
        return "The run had not converged when it ended, so its results are provisional."
    return (
        f"The run converged: the Monte Carlo standard error of every edge probability was at most "
        f"{diagnostics.edge_error:.3f}, and the monitored quantities had a rank-normalised R-hat of at most "
        f"{diagnostics.table['rhat'].max():.3f} and an effective sample size of at least "
        f"{diagnostics.table['ess'].min():,.0f}."
    )


def facts(posterior: Posterior) -> dict[str, str]:
    """The data and settings, by label."""
    settings, record = posterior.settings, posterior.preparation
    found = {
        "Data": record.get("source"),
        "Sample sheet": record.get("samples_source"),
        "Outcome": outcome_sentence(posterior),
        "Trust": " ".join(trust_summary(posterior)),
        "Run": run_sentence(posterior),
        "Prior": f"edge probability {settings.edge_prior:.3g}, a = {settings.a:g}, g = {settings.g:.3g}",
        "Sampler": f"{settings.sampler}, seed {settings.seed}, precision {settings.precision:g}",
        "Required edges": listing((f"{a} → {b}" for a, b in settings.required), 20),
        "Forbidden edges": listing((f"{a} → {b}" for a, b in settings.forbidden), 20),
        "Tiers": "; then ".join(listing(tier, 20) for tier in settings.tiers),
        "Program": f"dagprobit {__version__}",
    }
    return {label: str(text) for label, text in found.items() if text}
