"""What the study runs, and how much work each fit may do. Budgets are in sweeps, never in seconds."""

import hashlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

REPLICATES = 40
METHODS = ("auto", "paper", "naive")
FLOOR = "true_dag"  # the fit that is told the graph


@dataclass(frozen=True)
class Budget:
    first_sweeps: int = 512  # of `auto`; no shorter run is judged
    most_sweeps: int = 1_024  # in the main scenarios, the sweeps double up to here until the run converges
    main_chains: int = 4  # the least that can earn a verdict
    side_chains: int = 4  # in all other experiments, which stop at `first_sweeps`
    precision: float = 0.02
    paper_iterations: int = 25_000  # up to q = 20, and twice as many above
    fixed_sweeps: int = 256  # when rules fix every edge, and only the parameters move
    prior_sets: int = 5  # data sets from the prior, per replicate
    short_sweeps: int = 256  # of `auto` on those, and in the timings
    timed_iterations: int = 5_000  # of `paper` in the timings
    pilots: int = 2  # the most replicates of the agreement and timing experiments


class Scenario(NamedTuple):
    experiment: str  # "main", "small_n", "harder", "prior", "agreement" or "timing"
    q: int  # nodes: the genes and the outcome
    n: int  # samples
    truth: str = "standard"  # or "weak", "heavy_tails", "confounded"; "prior" in that experiment


TIMING_N, TIMING_Q = 500, 50  # the one that stays while the other grows
SCENARIOS = (
    *(Scenario("main", q, n) for q in (20, 40) for n in (100, 200, 500)),
    *(Scenario("small_n", 40, n) for n in (10, 20, 40)),
    *(Scenario("harder", 20, 200, truth) for truth in ("weak", "heavy_tails", "confounded")),
    Scenario("prior", 5, 30, "prior"),
    *(Scenario("agreement", q, 200) for q in (20, 40)),
    *(Scenario("timing", q, TIMING_N) for q in (5, 10, 20, 50, 100)),
    *(Scenario("timing", TIMING_Q, n) for n in (50, 100, 200, 1000)),
)

# Castelletti and Consonni's table, in percent, by (q, n).
PUBLISHED_AUC = {
    (20, 100): 93.89,
    (20, 200): 94.19,
    (20, 500): 95.12,
    (40, 100): 90.94,
    (40, 200): 94.91,
    (40, 500): 97.19,
}


@dataclass(frozen=True)
class Trial:
    """One replicate of one scenario: the unit of work, and of resuming."""

    scenario: Scenario
    replicate: int
    budget: Budget

    @property
    def name(self) -> str:
        experiment, q, n, truth = self.scenario
        return f"{experiment}-{truth}-q{q}-n{n}-{self.replicate}"

    def seed(self, purpose: str) -> int:
        """Depends on nothing but the trial's name and the purpose, so not on what else runs, or where."""
        return int.from_bytes(hashlib.sha256(f"{self.name} {purpose}".encode()).digest()[:7])

    def rng(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng(self.seed(purpose))


@dataclass(frozen=True)
class Design:
    scenarios: tuple[Scenario, ...] = SCENARIOS
    budget: Budget = Budget()

    def trials(self, replicates: int) -> list[Trial]:
        """Replicate by replicate, so that progress is even."""
        return [
            Trial(scenario, replicate, self.budget)
            for replicate in range(1, replicates + 1)
            for scenario in self.scenarios
            if replicate <= self.budget.pilots or scenario.experiment not in ("agreement", "timing")
        ]
