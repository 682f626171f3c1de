"""The settings of a run, checked once and completed with their defaults."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from dagprobit.errors import InputError
from dagprobit.model.priors import Prior, default_prior
from dagprobit.model.rules import Edge

SAMPLERS = ("auto", "paper")
MAX_CHAINS = 32
MANY_GENES = 300


@dataclass(frozen=True)
class Settings:
    """The keyword arguments of `fit` as a run used them: `fit(genes, outcome, **asdict(settings))` repeats it."""

    edge_prior: float
    a: float
    g: float
    seed: int
    precision: float
    max_seconds: float | None
    standardize: bool
    sampler: str
    iterations: int | None
    max_edges: int | None
    chains: int
    forbidden: tuple[Edge, ...]
    required: tuple[Edge, ...]
    tiers: tuple[tuple[str, ...], ...]

    @property
    def prior(self) -> Prior:
        return Prior(self.a, self.g, self.edge_prior)


def default_seconds(genes: int) -> float:
    """With the summaries, a run then ends within two minutes, or within ten for many genes."""
    return 110.0 if genes <= MANY_GENES else 480.0


def checked_settings(samples: int, genes: int, /, **given: Any) -> Settings:
    """Settings from `fit`'s keyword arguments, in which None asks for the default."""

    def number(name: str, default: Any, above: float, below: float = math.inf) -> Any:
        value = given.get(name)
        if value is None:
            return default
        if isinstance(value, bool) or not isinstance(value, Real) or not above < float(value) < below:
            limits = f"above {above:g}" + (f" and below {below:g}" if below < math.inf else "")
            raise InputError(f"{name} must be a number {limits}, not {value!r}.")
        return float(value)

    def whole(name: str, default: Any, least: int, most: float = math.inf) -> Any:
        value = given.get(name)
        if value is None:
            return default
        if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
            limits = f"from {least} to {most}" if most < math.inf else f"of {least} or more"
            raise InputError(f"{name} must be a whole number {limits}, not {value!r}.")
        return int(value)

    sampler = given.get("sampler", "auto")
    if sampler not in SAMPLERS:
        raise InputError(f"sampler must be 'auto' or 'paper', not {sampler!r}.")
    prior, pairs = default_prior(samples, genes), genes * (genes + 1) / 2
    if given.get("expected_edges") is not None:
        if given.get("edge_prior") is not None:
            raise InputError("edge_prior and expected_edges set the same thing. Give one of them.")
        prior = prior._replace(edge_prior=number("expected_edges", None, 0, pairs) / pairs)
    iterations = whole("iterations", None, 1)
    unlimited = given.get("max_seconds") == math.inf
    settings = Settings(
        edge_prior=number("edge_prior", prior.edge_prior, 0, 1),
        a=number("a", prior.a, genes, 1e9),
        g=number("g", prior.g, 1e-12, 1e12),
        seed=whole("seed", 0, 0),
        precision=number("precision", 0.01, 0, 1),
        max_seconds=math.inf if unlimited else number("max_seconds", None if iterations else default_seconds(genes), 0),
        standardize=bool(given.get("standardize", True)),
        sampler=sampler,
        iterations=iterations,
        max_edges=whole("max_edges", None, 0),
        chains=whole("chains", 8 if sampler == "auto" and genes <= MANY_GENES else 4, 1, MAX_CHAINS),
        forbidden=_name_groups(given.get("forbidden"), "forbidden", pairs=True),
        required=_name_groups(given.get("required"), "required", pairs=True),
        tiers=_name_groups(given.get("tiers"), "tiers", pairs=False),
    )
    if settings.max_edges is not None:
        if sampler != "paper":
            raise InputError("max_edges needs sampler='paper'. With the default sampler, lower edge_prior instead.")
        if settings.max_edges < len(set(settings.required)):
            raise InputError(f"max_edges is {settings.max_edges}, fewer than the required edges. Raise it.")
    return settings


def _name_groups(groups: Any, setting: str, pairs: bool) -> tuple[Any, ...]:
    def is_list(value: Any) -> bool:
        return isinstance(value, Iterable) and not isinstance(value, str)

    if groups is None:
        return ()
    listed = [tuple(map(str, group)) if is_list(group) else None for group in groups] if is_list(groups) else [None]
    if any(group is None or (pairs and len(group) != 2) for group in listed):
        form = "(parent, child) pairs, such as [('A', 'B')]" if pairs else "lists of genes, such as [['A', 'B'], ['C']]"
        raise InputError(f"{setting} must be a list of {form}.")
    return tuple(listed)
