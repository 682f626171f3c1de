"""What the experiments measured, without a network: how far each gene moved where another was set.

The network fits one slope to all samples. Where most of a gene's variation is measurement noise, which is not passed
on, that slope is diluted, and a few knockouts say more than the network makes of them. These changes are not diluted.
"""

import numpy as np
import pandas as pd
from scipy import special, stats

from dagprobit.model.study import Study

CLEAR = 3.0  # the z-score from which a change may explain another
FEW_CONTROLS, MANY_TARGETS = 5, 8
OPPOSITE = 3.0  # standard deviations against the other samples of a target: an overexpression among knockouts
COLUMNS = ["target", "gene", "samples", "own_change", "change", "error", "z", "through", "z_direct"]


def measured_changes(study: Study) -> pd.DataFrame:
    """A row per gene that was set (`target`) and other `gene`, the clearest direct change first.

    `change`, with its standard `error`, is the gene's mean in the target's `samples` less that in the controls, in the
    input's units and adjusted for covariates; `own_change` is the target's. A screen with few controls is compared with
    its other samples, since most targets leave most genes alone. `z` is the normal score of the t-test. `through` names
    another target that moved, and whose own experiment predicts the change best, and `z_direct` scores what that
    leaves unexplained. A pair has no row if the design cannot tell the target from covariates or other targets.
    """
    targets = np.flatnonzero(study.is_set.any(axis=0))
    if not len(targets):
        return pd.DataFrame(columns=COLUMNS)
    levels, names, is_set = study.genes.to_numpy(), study.genes.columns.to_numpy(object), study.is_set
    settings = _settings(levels[:, targets], is_set[:, targets])
    base = np.column_stack([np.ones(len(levels)), study.design])
    is_screen = (~is_set.any(axis=1)).sum() < FEW_CONTROLS and len(targets) >= MANY_TARGETS
    estimate = _against_the_rest if is_screen else _against_controls
    per_gene = [estimate(base[rows], settings[rows], levels[rows, gene]) for gene, rows in enumerate(~is_set.T)]
    change, error, freedom = np.transpose(per_gene, (1, 2, 0))
    own = np.array([estimate(base, settings, levels[:, gene])[0, place] for place, gene in enumerate(targets)])
    z = _normal_score(change / error, freedom)
    mediator, rest = _best_mediators(change, error, np.abs(z) > CLEAR, own, targets)
    target, gene = np.nonzero(np.isfinite(z))
    columns = (
        names[targets[target]],
        names[gene],
        is_set.sum(axis=0)[targets[target]],
        own[target],
        *(values[target, gene] for values in (change, error, z)),
        np.array([*names[targets], None], object)[mediator[target, gene]],
        _normal_score(rest, freedom)[target, gene],
    )
    table = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
    return table.sort_values("z_direct", key=np.abs, ascending=False, kind="stable", ignore_index=True)


def _settings(levels: np.ndarray, is_set: np.ndarray) -> np.ndarray:
    """Samples × targets: 1 where it was set, or −1 if clearly the other way than mostly."""
    untouched = np.where(is_set, np.nan, levels)
    moved = (levels - np.nanmean(untouched, axis=0)) * is_set
    is_opposite = moved * np.sign(np.sign(moved).sum(axis=0) - 0.5) < -OPPOSITE * np.nanstd(untouched, axis=0)
    return np.where(is_opposite, -1.0, is_set)


def _against_controls(base: np.ndarray, settings: np.ndarray, level: np.ndarray) -> np.ndarray:
    """Each target's change, its error and its degrees of freedom, from one regression on all targets."""
    design, first = np.column_stack([base, settings]), base.shape[1]
    gram = design.T @ design
    inverse = np.linalg.pinv(gram, 1e-10, hermitian=True)
    weights, determined = inverse @ (design.T @ level), np.einsum("ij,ji->i", inverse, gram)
    freedom, squares = len(level) - round(determined.sum()), ((level - design @ weights) ** 2).sum()
    variance = squares / freedom if freedom > 0 and squares > 1e-20 * (level @ level) else np.nan
    error = np.sqrt(variance * np.where(determined > 1 - 1e-6, np.diag(inverse), np.nan))
    return np.array([weights[first:], error[first:], np.full(settings.shape[1], freedom)])


def _against_the_rest(base: np.ndarray, settings: np.ndarray, level: np.ndarray) -> np.ndarray:
    """The same from a regression on each target alone."""
    both = np.column_stack([settings, level])
    fitted, _, rank, _ = np.linalg.lstsq(base, both, rcond=None)
    both -= base @ fitted
    squares, freedom = (both**2).sum(axis=0), max(len(level) - rank - 1, 1)
    spread = np.where(squares[:-1] > 1e-8, squares[:-1], np.nan)
    change = both[:, -1] @ both[:, :-1] / spread
    variance = np.maximum(squares[-1] - change**2 * spread, 1e-12 * squares[-1] or np.nan) / freedom
    return np.array([change, np.sqrt(variance / spread), np.full(len(change), freedom)])


def _normal_score(t: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """Where the tail underflows, √(ν log(1 + t²/ν)) stands in."""
    freedom = np.maximum(freedom, 1)
    score = -special.ndtri(stats.t.sf(np.abs(t), freedom))
    return np.sign(t) * np.where(np.isinf(score), np.sqrt(freedom * np.log1p(t**2 / freedom)), score)


def _best_mediators(
    change: np.ndarray, error: np.ndarray, is_clear: np.ndarray, own: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Targets × genes: the row of the target that explains most of a change, or −1, and the t-score of the rest."""
    per_unit = 1 / np.where(own == 0, np.inf, own)
    mediator, rest = np.full(change.shape, -1), change / error
    for target, middle in zip(*np.nonzero(is_clear[:, targets]), strict=True):
        step = target, targets[middle]
        share, slope = change[step] * per_unit[middle], change[middle] * per_unit[middle]
        spread = np.sqrt(error[target] ** 2 + (share * error[middle]) ** 2 + (slope * error[step]) ** 2)
        left = (change[target] - share * change[middle]) / spread
        is_better = is_clear[middle] & (share * change[middle] * change[target] > 0) & (abs(left) < abs(rest[target]))
        mediator[target, is_better], rest[target, is_better] = middle, left[is_better]
    return mediator, rest
