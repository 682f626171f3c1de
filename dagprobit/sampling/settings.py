"""The settings of a run, each declared once.

Their checks, flags, form, saved header, repeat script and fingerprint follow from `Settings`. `--help` and a waiting
worker import this module, so it must not import NumPy.
"""

import math
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

from dagprobit.errors import InputError, listing, named, with_near_miss
from dagprobit.model.priors import Prior, default_prior, expected_edges
from dagprobit.sampling.declaration import Setting, declared, setting

SAMPLERS = {"auto": "Default", "paper": "The paper's Algorithm 1 (slow)"}
MAX_CHAINS = 32
MANY_GENES = 300

Edges = tuple[tuple[str, str], ...]


def default_seconds(genes: int) -> float:
    """With the summaries, a run then ends within two minutes, within five, or within ten."""
    return 110.0 if genes <= 150 else 285.0 if genes <= MANY_GENES else 480.0


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `fit` as a run used them: `fit(genes, outcome, **asdict(settings))` repeats it."""

    edge_prior: float = setting(
        float,
        "Prior probability of a link",
        "The probability of each link before the data are seen.",
        default=lambda run: default_prior(run.samples, run.genes).edge_prior,
        by_default="one that suits the size of the data",
        bounds=(0, 1),
        changes_posterior=True,
    )
    a: float = setting(
        float,
        "Prior shape a",
        "The shape of the prior of the genes' variances; above the number of genes.",
        default=lambda run: default_prior(run.samples, run.genes).a,
        by_default="the number of genes + 2",
        bounds=(lambda run: run.genes, 1e9),
        changes_posterior=True,
    )
    g: float = setting(
        float,
        "Prior precision g",
        "A larger value expects weaker links.",
        default=lambda run: default_prior(run.samples, run.genes).g,
        by_default="1 / the number of samples",
        bounds=(1e-12, 1e12),
        changes_posterior=True,
    )
    seed: int = setting(int, "Seed", "The same seed gives the same numbers.", default=0)
    precision: float = setting(
        float,
        "Precision",
        "Sample until every link's probability has a Monte Carlo error below this.",
        default=0.01,
        bounds=(0, 1),
    )
    max_seconds: float | None = setting(
        float,
        "Time limit, in seconds",
        "Stop after this many seconds in any case. The run can be continued.",
        default=lambda run: None if run.iterations else default_seconds(run.genes),
        by_default=f"110, 285 above 150 genes, or 480 above {MANY_GENES} genes",
        may_be_infinite=True,
    )
    standardize: bool = setting(
        bool,
        "Centre and scale each gene",
        "Centre and scale the genes. Results are in the data's units either way.",
        default=True,
        changes_posterior=True,
    )
    sampler: str = setting(str, "Sampler", "The paper's own algorithm is slower.", default="auto", choices=SAMPLERS)
    iterations: int | None = setting(
        int,
        "Iterations",
        "Make exactly this many sweeps in each chain, whatever the precision.",
        by_default="until precise",
        bounds=(1, math.inf),
    )
    max_edges: int | None = setting(
        int,
        "Most links in a network",
        "With the paper's sampler, allow only networks with at most this many links.",
        by_default="no limit",
        needs=("sampler", "paper"),
        changes_posterior=True,
    )
    chains: int = setting(
        int,
        "Chains",
        "Independent searches. It takes 4 to judge a run.",
        default=lambda run: 8 if run.sampler == "auto" and run.genes <= MANY_GENES else 4,
        by_default=f"8, or 4 above {MANY_GENES} genes and for the paper's sampler",
        bounds=(1, MAX_CHAINS),
    )
    forbidden: Edges = setting(
        tuple, "Forbidden links", "Links that cannot be there.", default=(), group_size=2, changes_posterior=True
    )
    required: Edges = setting(
        tuple, "Required links", "Links that must be there.", default=(), group_size=2, changes_posterior=True
    )
    tiers: tuple[tuple[str, ...], ...] = setting(
        tuple, "Tiers", "No gene is a parent of one in an earlier tier.", default=(), changes_posterior=True
    )

    @property
    def prior(self) -> Prior:
        return Prior(self.a, self.g, self.edge_prior)

    def for_digest(self) -> list[Any]:
        """All that decides the posterior, and nothing of how it is sampled, as values that JSON takes.

        Stored analyses are found by a hash of this. So the first release's settings keep their places, and a later one
        is added only where it is not at its fixed default.
        """
        first = [self.prior, self.standardize, self.max_edges, self.forbidden, self.required, self.tiers]
        placed = {*Prior._fields, "standardize", "max_edges", "forbidden", "required", "tiers"}
        later = {
            name: getattr(self, name)
            for name, each in sorted(declared(self).items())
            if each.changes_posterior and name not in placed and getattr(self, name) != each.fixed_default
        }
        return [*first, later] if later else first


# Another way to give `edge_prior`, and the one that the form offers. A run keeps the probability.
_EXPECTED_EDGES = Setting(
    float,
    "Expected number of links",
    "How many links to expect before the data are seen. Fewer asks for more evidence before a link is believed.",
    default=lambda run: expected_edges(default_prior(run.samples, run.genes).edge_prior, run.genes),
    bounds=(0, lambda run: expected_edges(1, run.genes)),
    changes_posterior=True,
    name="expected_edges",
)
SETTINGS = {_EXPECTED_EDGES.name: _EXPECTED_EDGES, **declared(Settings)}
"""Every setting that `fit` takes, by name."""


def run_of_size(samples: int, genes: int) -> SimpleNamespace:
    """What a default or a bound may depend on, before any setting is given."""
    fixed = {name: each.fixed_default for name, each in SETTINGS.items()}
    return SimpleNamespace(samples=samples, genes=genes, **fixed)


def checked_settings(samples: int, genes: int, /, **given: Any) -> Settings:
    """Settings from `fit`'s keyword arguments, in which None asks for the default."""
    if unknown := [with_near_miss(name, SETTINGS) for name in given if name not in SETTINGS]:
        raise InputError(f"There is no setting {listing(unknown)}. The settings are {', '.join(SETTINGS)}.")
    run = run_of_size(samples, genes)
    values = {name: SETTINGS[name].checked(value, run) for name, value in given.items() if value is not None}
    vars(run).update(values)
    for name in values:
        if (needed := SETTINGS[name].needs) and getattr(run, needed[0]) != needed[1]:
            raise InputError(f"{named(name)} needs {named(*needed)}. Add that, or leave {named(name)} out.")
    if "expected_edges" in values:
        if "edge_prior" in values:
            raise InputError(f"{named('edge_prior')} and {named('expected_edges')} say the same. Give one of them.")
        values["edge_prior"] = values.pop("expected_edges") / expected_edges(1, genes)
    settings = Settings(**{name: each.default_for(run) for name, each in declared(Settings).items()} | values)
    if settings.max_edges is not None and settings.max_edges < len(set(settings.required)):
        raise InputError(f"{named('max_edges')} is {settings.max_edges}, fewer than the required edges. Raise it.")
    return settings
