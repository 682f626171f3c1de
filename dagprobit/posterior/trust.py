"""How far a run's answers can be trusted, apart from whether its sampler converged."""

from scipy.special import ndtri

from dagprobit.data.names import counted
from dagprobit.errors import listing
from dagprobit.posterior.claims import LEVEL, refutations
from dagprobit.posterior.result import Posterior

FEW_EVENTS = 20
CLEAR_Z = 4  # of a measured change; so high because every pair of a target and a gene is a test
_LINEAR = "the genes are roughly normal and linearly related"
_CONDITIONS = (
    f"only if nothing unmeasured drives several of these genes or a gene and the outcome, {_LINEAR}, and the outcome "
    "does not itself change their expression."
)
CAVEAT = f"These are estimates from observational data, not the result of an experiment. They hold {_CONDITIONS}"


def caveat(posterior: Posterior) -> str:
    """The assumptions of this kind of run. `CAVEAT` is that of a plain one."""
    if not posterior.study.has_risk:
        return (
            "These estimates hold only if the outcome came first, nothing unmeasured (a batch, or the mixture of "
            f"cells) differs between events and controls or drives several of these genes, and {_LINEAR}. "
            "“Directly” means through none of the other genes of this run."
        )
    text = CAVEAT
    if posterior.study.targets is not None:
        text = (
            "An experiment is taken to set its target and nothing else. What no experiment decides rests on "
            f"observation, and holds {_CONDITIONS}"
        )
    if posterior.study.time is not None:
        text += " Samples whose follow-up ended early must be like those with the same genes that stayed."
    return text


def trust_summary(posterior: Posterior) -> list[str]:
    """Short lines to stand beside the verdict: adjusted for what, cause or consequence, left out, too few events."""
    study, name = posterior.study, posterior.outcome.name
    if study.covariates is None:
        lines = [f"Adjusted for nothing: a batch or subtype that goes with {name} would mislead."]
    else:
        lines = [f"Adjusted for {listing(study.covariates.columns)}."]
    if study.time is not None:
        lines.append(f"The samples were taken before the event, so {name} is taken as a possible effect of the genes.")
    elif study.has_risk:
        lines.append(f"The genes are taken to come first. If {name} itself changes them, consequences pass for causes.")
    else:
        lines.append(f"{name} is taken to come first, so the genes are its consequences and none is called a driver.")
    lines += posterior.safeguards()
    if study.has_risk:
        lines += posterior.doubts()
    if study.targets is not None:
        genes, samples = (int(study.is_set.any(axis=axis).sum()) for axis in (0, 1))
        lines.append(f"Experiments set {counted(genes, 'gene')}, in {counted(samples, 'sample')}.")
    events = int(study.outcome.sum())
    count, kind = (
        (events, "event")
        if study.time is not None
        else min((events, "event"), (len(study.outcome) - events, "control"))
    )
    if count < FEW_EVENTS:
        lines.append(f"Only {counted(count, kind)}: just a very strong effect can show, and it will look too large.")
    return lines


def experiments_sentence(posterior: Posterior) -> str:
    """Which arrows the experiments decide, and whether the network gives the changes that they measured."""
    if posterior.study.targets is None:
        return "No experiment set a gene, so every arrow rests on observation or on the rules."
    arrows, table = posterior.arrows(), posterior.experiments()
    decided = arrows[arrows["decided_by"].isin(["experiment", "follows from experiments"])]
    pairs = [f"{arrow.parent} → {arrow.child}" for arrow in decided.itertuples()]
    text = f"The experiments decide the direction of {len(pairs):,} of the {counted(len(arrows), 'likely link')}"
    text += f": {listing(pairs, 5)}." if pairs else "."
    text = " ".join([text, *refutations(posterior.refuted)])
    tests = max(table["target"].nunique(), 1) * posterior.whole.genes.shape[1]  # a search chose its genes from all
    clear = table[table["z"].abs() >= max(CLEAR_Z, -ndtri(LEVEL / 2 / tests))]
    if clear.empty:
        return f"{text} No change that they measured stands out from chance."
    missed = clear[clear["predicted"] / clear["measured"] < 0.5]
    text += f" They measured {counted(len(clear), 'clear change')}"
    if missed.empty:
        return f"{text}, and the network gives {'it' if len(clear) == 1 else 'each'} at least half of its size."
    pairs = [f"{row.gene} when {row.target} is set" for row in missed.itertuples()]
    return (
        f"{text}, and the network misses most of {len(missed):,}: {listing(pairs, 3)}. "
        "Where they differ, trust the measured change."
    )
