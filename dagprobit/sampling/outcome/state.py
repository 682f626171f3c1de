"""The state of the outcome's chain, and the recording of its draws."""

from typing import NamedTuple

import numpy as np

from dagprobit.model.algebra import packed
from dagprobit.model.compiled import kernel
from dagprobit.model.draws import Draws, with_outcome
from dagprobit.model.ordered import interval_log_likelihood, set_bounds
from dagprobit.model.probit import OutcomeModel, log_slope_prior, predict


class Regression(NamedTuple):
    """The latent value's equation, and room to work in. A column is a gene or a covariate."""

    is_parent: np.ndarray  # per column
    slope: np.ndarray  # per column; read for parents only
    threshold: np.ndarray  # one value
    knots: np.ndarray  # the ordered thresholds, less `threshold`
    lower: np.ndarray  # per sample: the bounds on Z − threshold that follow from the knots
    upper: np.ndarray
    density: np.ndarray  # one value: `log_density` of the above, as of the last `refresh_density` or marginal move
    parents: np.ndarray  # a parent set under consideration, with its values below
    values: np.ndarray
    nodes: np.ndarray  # the same with the intercept in front
    point: np.ndarray
    direction: np.ndarray
    products: np.ndarray  # per column
    factor: np.ndarray
    predictor: np.ndarray  # per sample
    latent: np.ndarray  # per sample


def new_regression(
    model: OutcomeModel, is_parent: np.ndarray, slope: np.ndarray, threshold: float, knots: np.ndarray
) -> Regression:
    """`is_parent` is for the genes, and `slope` for all columns. The bounds are left for `set_bounds`."""
    columns, samples = model.columns.shape
    return Regression(
        np.pad(is_parent, (0, columns - len(is_parent)), constant_values=True),
        slope.copy(),
        threshold=np.array([threshold], float),
        knots=knots.copy(),
        lower=np.zeros(samples),
        upper=np.zeros(samples),
        density=np.zeros(1),
        parents=np.zeros(columns + 1, np.int64),
        values=np.zeros(columns + 2),
        nodes=np.zeros(columns + 2, np.int64),
        point=np.zeros(columns + 2),
        direction=np.zeros(columns + 2),
        products=np.zeros(columns),
        factor=packed(columns + 2),
        predictor=np.zeros(samples),
        latent=np.zeros(samples),
    )


@kernel
def list_parents(state: Regression) -> int:
    """Fill `parents` and, with their slopes, `values`; return their number."""
    k = 0
    for column in range(len(state.is_parent)):
        if state.is_parent[column]:
            state.parents[k], state.values[k] = column, state.slope[column]
            k += 1
    return k


@kernel
def adopt(state: Regression, k: int, slopes: np.ndarray) -> None:
    """Make `parents[:k]` the outcome's parents, with these slopes."""
    for column in range(len(state.is_parent)):
        state.is_parent[column] = False
    for j in range(k):
        state.is_parent[state.parents[j]], state.slope[state.parents[j]] = True, slopes[j]


@kernel
def scale_knots(model: OutcomeModel, state: Regression, factor: float) -> None:
    if len(state.knots) > 1:
        for knot in range(len(state.knots)):
            state.knots[knot] *= factor
        set_bounds(model.order, state.knots, state.lower, state.upper)


@kernel
def log_density(model: OutcomeModel, state: Regression, k: int, slopes: np.ndarray, threshold: float) -> float:
    """The log posterior of `parents[:k]` with these parameters, the latent values integrated out."""
    predict(model, state.parents, k, slopes, state.predictor)
    log_likelihood = interval_log_likelihood(state.lower, state.upper, state.predictor, -threshold)
    return log_likelihood + log_slope_prior(model, state.parents, slopes, k)


@kernel
def refresh_density(model: OutcomeModel, state: Regression) -> None:
    state.density[0] = log_density(model, state, list_parents(state), state.values, state.threshold[0])


@kernel
def tally_parents(state: Regression, tally: np.ndarray, weight: float) -> None:
    genes = len(tally) - 1
    for gene in range(genes):
        tally[gene, genes] += weight * state.is_parent[gene]


def new_outcome_page(model: OutcomeModel, draws: int) -> np.ndarray:
    """Room for draws: a row holds the columns' slopes, the knots and the log density."""
    return np.zeros((draws, len(model.columns) + len(model.order.start) + 1))


@kernel
def record_outcome(model: OutcomeModel, state: Regression, row: np.ndarray) -> None:
    """Write the state into a row of the page, with the thresholds for columns that are not centred."""
    columns, threshold = len(state.slope), state.threshold[0]
    for column in range(columns):
        row[column] = state.slope[column] if state.is_parent[column] else 0.0
        threshold += row[column] * model.centre[column]
    for knot in range(len(state.knots)):
        row[columns + knot] = threshold + state.knots[knot]
    refresh_density(model, state)
    row[len(row) - 1] = state.density[0]


def paired(model: OutcomeModel, graphs: Draws, page: np.ndarray) -> Draws:
    """The draws of the gene graph, each with its row of the page."""
    slopes, covariates, knots = np.split(page[: graphs.size, :-1], [len(model.free), len(model.columns)], axis=1)
    others = knots if knots.shape[1] > 1 else knots[:, :0]
    return with_outcome(graphs, slopes, knots[:, model.order.cut], page[: graphs.size, -1], covariates, others)
