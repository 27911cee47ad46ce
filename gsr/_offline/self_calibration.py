"""Find the changes in a table that has to serve as its own reference."""

import warnings
from itertools import pairwise

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._calibration.resampling import Resampling
from gsr._inputs import Floats
from gsr._noise.adjustment import Adjustment, cap_outliers
from gsr._noise.dependence import EVIDENT, dependence, volatility
from gsr._noise.learning import learn_dynamics, learn_scales, without_glitches
from gsr._online.scan import scan
from gsr._report.change import Change

_MOST_ROUNDS = 5
# Widening has already allowed for mild dependence in the values, so only more earns a warning.
_BEYOND_DOUBT = 5


def self_calibrate(
    rows: Floats, names: tuple[str, ...] | None, resampling: Resampling
) -> tuple[list[Change], Calibration]:
    """Return the changes in `rows` and the calibration that found them.

    The first scan is a permutation test. Changes look like serial dependence and the other way
    round, so dependence is judged only once the changes found have been undone.
    """
    windows, rng = resampling.target.windows, resampling.rng
    calibration = resampling.calibration(*learn_scales(rows), names)
    changes = list(scan(rows, calibration))
    undone: list[Change] = []
    dynamic = False
    for _ in range(_MOST_ROUNDS):
        if not changes:
            break
        quiet = _undo(rows, changes, rng)
        adjustment, residuals = learn_scales(quiet)
        # The first repeat only brings out changes that a larger one had masked.
        if undone:
            if dynamic and len(changes) == len(undone):
                break
            capped = cap_outliers(residuals, windows, adjustment.reach)
            dynamic = dynamic or dependence(capped, windows[-1]) > EVIDENT
            if not dynamic or len(rows) < max(20, 3 * windows[-1]):
                break
            adjustment, residuals = learn_dynamics(quiet, factors=False)
        calibration = resampling.calibration(adjustment, residuals, names)
        undone, changes = changes, list(scan(rows, calibration))
    if problem := _remaining_problem(rows, changes, calibration, rng):
        warnings.warn(problem, stacklevel=3)
    return changes, calibration


def _undo(rows: Floats, changes: list[Change], rng: np.random.Generator) -> Floats:
    """Give every stretch between changes one mean and one overall variance, up to chance."""
    edges = [0, *(change.index for change in changes), len(rows)]
    stretches = [
        without_glitches(rows[first:last] - rows[first]) for first, last in pairwise(edges)
    ]
    stretches = [stretch - stretch.mean(axis=0) for stretch in stretches]
    spread = np.vstack(stretches).std(axis=0)
    live = spread > 0
    varying = np.repeat([stretch.any() for stretch in stretches], np.diff(edges))
    for stretch in filter(np.any, stretches):
        # Means of exactly 0 would pass for negative autocorrelation, and hide some positive.
        stretch += rng.normal(0, stretch.std(axis=0, ddof=1) / np.sqrt(len(stretch)))
        sizes = np.mean((stretch[:, live] / spread[live]) ** 2, axis=1)
        stretch /= np.sqrt(sizes.clip(max=np.quantile(sizes, 0.95)).mean())
    quiet = np.vstack(stretches)
    if varying.any():  # a constant stretch says nothing about the noise
        quiet[~varying] = rng.choice(quiet[varying], np.count_nonzero(~varying))
    # A column of steps without noise has no other scale than its steps.
    return np.where(live, quiet, rng.permutation(rows))


def _remaining_problem(
    rows: Floats, changes: list[Change], calibration: Calibration, rng: np.random.Generator
) -> str | None:
    """What the user should know about serial dependence that the scan could not remove."""
    adjustment, windows = calibration.adjustment(), calibration.windows
    assert isinstance(adjustment, Adjustment)
    remedy = "calibrate on a quiet reference stretch (gsr.calibrate_on, or --reference)"
    # A filter that all but cancels a constant has learnt to take differences.
    if np.median(adjustment.filters.sum(axis=0) / adjustment.filters[0]) < 0.15:
        return (
            "strong serial dependence: the rows wander, so a change is hard to tell from drift. "
            f"For prices or totals, scan log returns or differences; otherwise {remedy}"
        )
    if not changes and not adjustment.lags:
        return None
    quiet = adjustment.whiten(_undo(rows, changes, rng))
    residuals = cap_outliers(quiet, windows, adjustment.reach)
    if dependence(residuals, windows[-1]) > _BEYOND_DOUBT:
        return (
            "serial dependence remains, so changes may be invented or missed: the rows still "
            f"follow one another after adjustment. Remove trends and cycles, or {remedy}"
        )
    sizes = volatility(quiet)
    sizes = sizes.clip(max=np.quantile(sizes, 0.98))
    if changes and dependence(sizes, windows[-1]) > EVIDENT:
        return (
            "serial dependence may make false alarms likelier than alpha: between the changes "
            f"found, the variance still swells and fades. To treat that as normal, {remedy}"
        )
    return None
