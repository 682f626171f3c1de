"""One likelihood for a yes/no outcome, a grade, a number and a censored time: each sample's Z lies in an interval.

Between any two neighbouring values of the measure, or times of events, lies a cut, which Z passes at some threshold.
A few of these thresholds are the knots: unknown, ordered, and with a flat prior. The others are interpolated between
the knots, linearly in the normal score of the share of samples below the cut. So nothing is binned, only the order of
the values counts, and the number of unknowns stays small. A flat prior on a threshold per sample would inflate all
coefficients. A yes/no outcome has one cut, and a grade has a knot at each: the probit and the ordered probit model.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri

from dagprobit.model.compiled import kernel
from dagprobit.model.normal import LOG_ROOT_TWO_PI, log_normal_cdf, log_normal_cdf_slope
from dagprobit.model.study import Study
from dagprobit.model.study.follow_up import kaplan_meier
from dagprobit.model.study.measure import rising_scores

# A stored run holds the knots' thresholds and not their places, so these four numbers are part of the file format.
MOST_GAPS = 6  # between knots, before the knot at the cut or horizon divides one more
SAMPLES_PER_GAP = 20
MOST_GRADES = 11
SAMPLES_PER_GRADE = 4  # on average; with fewer, the values are taken for numbers


class Ordering(NamedTuple):
    """A place counts knots: 2.5 is halfway from knot 2 to knot 3. An open end is infinite."""

    lower: np.ndarray  # per sample: the places of its interval's ends
    upper: np.ndarray
    start: np.ndarray  # per knot: its threshold if no gene had an effect
    cut: int  # the knot at which Z makes an event: that of the horizon, or of the measure's cut
    step: np.ndarray  # per gap between knots: the size of a proposal for its logarithm
    above: np.ndarray  # per gap: the share of samples above it


class _Cuts(NamedTuple):
    """All cuts in rising order. Sample i lies above cut `lower[i]` and below cut `upper[i]`, as far as those exist."""

    scores: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    event: int


def ordering(study: Study) -> Ordering:
    if study.time is not None:
        return _ordering(_cuts_in_time(study))
    events = study.outcome.to_numpy()
    return _ordering(_cuts(events if study.measure is None else rising_scores(study.measure, study.outcome), events))


def binary_ordering(events: np.ndarray) -> Ordering:
    return _ordering(_cuts(events, events))


def _cuts(values: np.ndarray, events: np.ndarray) -> _Cuts:
    """Of a sample without a value, only the side of the event's cut is known."""
    known, is_event = ~np.isnan(values), events == 1
    levels, counts = np.unique(values[known], return_counts=True)
    rank = np.searchsorted(levels, values)
    event = int(rank[known & ~is_event].max())
    lower = np.where(known, rank - 1, np.where(is_event, event, -1))
    upper = np.where(known, rank, np.where(is_event, len(levels), event))
    return _Cuts(ndtri(np.cumsum(counts)[:-1] / counts.sum()), lower, upper, event)


def _event_times(study: Study) -> tuple[np.ndarray, np.ndarray]:
    """The times of events that leave someone without one, and the Kaplan-Meier estimate after each."""
    curve = kaplan_meier(study.time, study.outcome).query("survival > 0")
    return curve["time"].to_numpy(), curve["survival"].to_numpy()


def _cut_after(event_times: np.ndarray, times: np.ndarray) -> np.ndarray:
    """The cut that Z passes if the event comes by each time. A higher Z has an earlier event."""
    return len(event_times) - np.searchsorted(event_times, times, side="right")


def _cuts_in_time(study: Study) -> _Cuts:
    event_times, survival = _event_times(study)
    time, is_event = np.asarray(study.time, float), study.outcome.to_numpy() == 1
    known, cut = time >= 0, _cut_after(event_times, time)
    cut -= is_event & (time > event_times[-1])  # the last of all, who lies below every cut
    lower = np.where(known & is_event, cut, -1)
    upper = np.where(known, cut + is_event, len(event_times))
    return _Cuts(ndtri(survival[::-1]), lower, upper, int(_cut_after(event_times, np.asarray(study.horizon))))


def _knots(cuts: _Cuts) -> np.ndarray:
    """The cuts whose thresholds are unknowns. Their gaps hold about equally many samples."""
    count = len(cuts.scores)
    closed = cuts.upper[(cuts.lower >= 0) & (cuts.upper == cuts.lower + 1) & (cuts.upper < count)]
    below = np.cumsum(np.bincount(closed, minlength=count))
    if count < MOST_GRADES and below[-1] >= SAMPLES_PER_GRADE * (count - 1):
        return np.arange(count)
    gaps = int(np.clip(below[-1] // SAMPLES_PER_GAP, 1, MOST_GAPS))
    inner = np.searchsorted(below * gaps, below[-1] * np.arange(1, gaps))
    inner = inner[3 * gaps * np.abs(below[inner] - below[cuts.event]) > below[-1]]
    return np.unique([0, *inner, cuts.event, count - 1])


def _places(cuts: _Cuts, chosen: np.ndarray) -> np.ndarray:
    knots = _knots(cuts)
    places = np.interp(cuts.scores, cuts.scores[knots], np.arange(len(knots)))
    return np.r_[-np.inf, places, np.inf][np.clip(chosen, -1, len(places)) + 1]


def _ordering(cuts: _Cuts) -> Ordering:
    knots, lower, upper = _knots(cuts), _places(cuts, cuts.lower), _places(cuts, cuts.upper)
    ends, gaps = np.c_[lower, upper], np.arange(len(knots) - 1)
    middles = ends[np.isfinite(ends).all(axis=1)].mean(axis=1)
    step = 2.4 / np.sqrt(1 + np.bincount(middles.astype(int), minlength=len(gaps)))
    above = np.clip(ends[np.isfinite(ends)] - gaps[:, None], 0, 1).mean(axis=1)
    return Ordering(lower, upper, cuts.scores[knots], int(np.searchsorted(knots, cuts.event)), step, above)


def thresholds_at(study: Study, knots: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Times × draws: the threshold above which Z has its event by that time, from the knots (draws × knots)."""
    places = _places(_cuts_in_time(study), _cut_after(_event_times(study)[0], np.asarray(times, float)))
    weights = np.maximum(0, 1 - np.abs(places[:, None] - np.arange(knots.shape[1])))
    return np.where(np.isfinite(places)[:, None], weights @ knots.T, places[:, None])


@kernel
def _interpolated(thresholds: np.ndarray, place: float) -> float:
    if not abs(place) < math.inf:
        return place
    knot = int(place)
    return thresholds[knot] + (place - knot) * (thresholds[min(knot + 1, len(thresholds) - 1)] - thresholds[knot])


@kernel
def set_bounds(order: Ordering, thresholds: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
    """Write the ends of each sample's interval, given the knots' thresholds."""
    for i in range(len(lower)):
        lower[i], upper[i] = _interpolated(thresholds, order.lower[i]), _interpolated(thresholds, order.upper[i])


@kernel
def interval_log_likelihood(lower: np.ndarray, upper: np.ndarray, predictor: np.ndarray, shift: float) -> float:
    """Σ log P(lower < Z < upper), where Z has the mean `predictor + shift` and variance 1."""
    total, product = 0.0, 1.0  # one logarithm serves many samples
    for i in range(len(lower)):
        mean, width = predictor[i] + shift, upper[i] - lower[i]
        depth = min(mean - lower[i], upper[i] - mean)
        if width == math.inf:
            total += log_normal_cdf(depth)
            continue
        middle = 0.5 * width - depth
        if width * (middle + 2) < 1:  # the series in Hermite polynomials, to within 1e-8
            m, w = middle * middle, width * width
            sixth = ((m - 15) * m + 45) * m - 15
            product *= width * (1 + w * ((m - 1) / 24 + w * (((m - 6) * m + 3) / 1920 + w * sixth / 322560)))
            total -= 0.5 * m + LOG_ROOT_TWO_PI
        else:
            near = log_normal_cdf(depth)
            product *= 1 - math.exp(log_normal_cdf(depth - width) - near)
            total += near
        if product < 1e-200:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)


@kernel
def interval_slope(lower: float, upper: float, mean: float) -> float:
    """About the derivative of one sample's log likelihood by its mean. It steers proposals, so need not be exact."""
    width, depth = upper - lower, min(mean - lower, upper - mean)
    slope = log_normal_cdf_slope(depth)
    if width < 0.5:
        slope = (0.5 * width - depth) * (1 - width * width / 12)
    elif width < math.inf:
        far = math.exp(log_normal_cdf(depth - width) - log_normal_cdf(depth))
        slope = (slope - far * log_normal_cdf_slope(depth - width)) / (1 - far)
    return slope if mean - lower < upper - mean else -slope


def interval_derivatives(lower: np.ndarray, upper: np.ndarray, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The slope of each sample's log likelihood at these means (… × samples), and its curvature, from 0 to 1."""
    side = np.where(means - lower < upper - means, 1, -1)
    near = np.clip(np.minimum(means - lower, upper - means), -30, 30)
    far = near - np.clip(upper - lower, 1e-4, 100)
    log_mass = log_ndtr(near) + np.log(-np.expm1(log_ndtr(far) - log_ndtr(near)))
    at_near, at_far = (np.exp(-0.5 * end**2 - LOG_ROOT_TWO_PI - log_mass) for end in (near, far))
    return side * (at_near - at_far), np.clip((at_near - at_far) ** 2 + near * at_near - far * at_far, 0, 1)


@kernel
def _widen(order: Ordering, thresholds: np.ndarray, gap: int, change: float) -> None:
    """The samples' mean bound stays where it is, so that the gap can move without the intercept."""
    for knot in range(len(thresholds)):
        thresholds[knot] += change * ((knot > gap) - order.above[gap])


@kernel
def move_gaps(
    order: Ordering,
    predictor: np.ndarray,
    thresholds: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """A Metropolis-Hastings step for each gap between knots, with Z integrated out. `predictor` is the mean of Z.

    Given Z, a threshold could move only as far as the nearest sample (Cowles 1996). Sets `lower` and `upper` to match.
    """
    current = 0.0
    for gap in range(-1 if len(order.step) else 0, len(order.step)):  # −1 stands for no change, to find `current`
        log_factor, change = 0.0, 0.0
        if gap >= 0:
            log_factor = order.step[gap] * rng.standard_normal()
            change = (thresholds[gap + 1] - thresholds[gap]) * (math.exp(log_factor) - 1)
            _widen(order, thresholds, gap, change)
        set_bounds(order, thresholds, lower, upper)
        proposed = interval_log_likelihood(lower, upper, predictor, 0.0)
        if gap < 0 or rng.random() < math.exp(proposed - current + log_factor):
            current = proposed
        else:
            _widen(order, thresholds, gap, -change)
    set_bounds(order, thresholds, lower, upper)
