"""Rows that wander or follow a trend have no level, so no test of one can keep its promise."""

import numpy as np
import scipy

from gsr._offline.fit import Fit
from gsr._offline.residuals import TINY, Residuals
from gsr._types import Flags, Floats, Positions

# A variable wanders if its φ is above the first, and clearly above the second, up to which the
# level is promised.
_WANDERING_PHI, PROMISED_PHI = 0.9, 0.8
# The chance that some variable of a table of true steps is taken for a trend, roughly.
_RISK = 0.002
# Steps are gradual if slopes explain this share of them. It takes this many to judge an average.
_GRADUAL, _MANY_STEPS = 0.1, 4
# A variable has stepped if it moved by three standard errors.
_STEPPED = 9
# In standard deviations.
_SMALL_STEP = 2.5
# If many changes pass by less than this factor, as many just fail: small steps are then the noise.
_MARGINAL, _MANY_MARGINAL = 1000, 12


def wandering_variables(fit: Fit, alpha: float) -> Positions:
    """The variables for which "steps plus noise" is no fair description."""
    stepped = fit.shifts > _STEPPED
    marginal = fit.p_values > alpha / _MARGINAL
    restless = marginal.sum() >= max(_MANY_MARGINAL, len(marginal) / 6) and stepped.any(axis=0)
    return np.flatnonzero(_slow(fit.noise) | _climbing(fit.noise, stepped) | restless)


def _slow(noise: Residuals) -> Flags:
    """Whether each variable's dependence lasts too long for the table, or for its segments."""
    (rows, dim), phi = noise.values.shape, noise.autoregression[0]
    error = np.sqrt((1 - PROMISED_PHI**2) / rows)
    too_long = phi > max(_WANDERING_PHI, PROMISED_PHI + error * np.sqrt(4 + 2 * np.log(dim)))
    # With under two independent rows to a segment, steps are only the wandering, cut up.
    blurred = len(noise.lengths) > _MANY_STEPS and 2 * noise.inflation > noise.lengths.mean()
    return too_long | blurred


def _gaps(noise: Residuals) -> Floats:
    """Each step (change, variable), in standard deviations."""
    return np.diff(noise.means, axis=0) / np.sqrt(noise.variance)


def _slopes(noise: Residuals) -> Floats:
    """The least-squares slope (segment, variable), in standard deviations a row."""
    n, middles = noise.lengths[:, None], (noise.edges[:-1] + noise.edges[1:] - 1) / 2
    times = np.arange(len(noise.values)) - noise.by_row(middles)
    return noise.sums(noise.values * times[:, None]) * 12 / (n * (n**2 - 1.0) * noise.variance**0.5)


def _climbing(noise: Residuals, stepped: Flags) -> Flags:
    """A staircase fitted to a ramp leaves, in each segment, a slope the way of the steps."""
    slopes, n = _slopes(noise), noise.lengths[:, None]
    gaps = _gaps(noise)
    # What the slopes beside a step add up to: on a ramp the step itself, and otherwise nothing.
    rises = (slopes[:-1] + slopes[1:]) * np.minimum(n[:-1], n[1:]) / 2

    # One variable's slopes may be beyond chance.
    steps = np.pad(gaps * stepped, ((1, 1), (0, 0)))
    ways = (np.sign(steps[:-1]) + np.sign(steps[1:])) * (noise.squares > TINY)
    errors = np.sqrt(12 * noise.squares / noise.variance * noise.inflation / (n**2 - 1.0)) / n
    score = np.sum(ways * slopes / (errors + TINY), axis=0) / np.sqrt(np.sum(ways**2, 0) + TINY)
    evident = score > -scipy.special.ndtri(_RISK / len(score))
    evident &= np.sum(rises * steps[1:-1], axis=0) > _GRADUAL * np.sum(steps**2, axis=0)

    # A gentle ramp leaves too little slope for that, but gives many small steps the same way.
    onward = np.flatnonzero(_small_and_onward(noise))
    run = np.union1d(onward, onward + 1)
    shares = np.vecdot(rises, gaps)[run] / np.vecdot(gaps, gaps)[run]
    if len(run) >= _MANY_STEPS and shares.mean() > _GRADUAL:
        return evident | stepped[run].any(axis=0)
    return evident


def _small_and_onward(noise: Residuals) -> Flags:
    """Whether each step but the first goes the way of the one before it, and both are small."""
    gaps = _gaps(noise)
    sizes = np.linalg.norm(gaps, axis=1)
    onward = np.vecdot(gaps[:-1], gaps[1:]) > sizes[:-1] * sizes[1:] / 2
    return onward & (np.maximum(sizes[:-1], sizes[1:]) < _SMALL_STEP)


def creeps(fit: Fit) -> bool:
    """Whether so many small steps in a row go one way that they may be a trend after all."""
    onward = _small_and_onward(fit.noise)
    return len(onward) > 0 and np.convolve(onward, np.ones(_MANY_STEPS)).max() == _MANY_STEPS
