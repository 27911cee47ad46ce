"""Thresholds from the maxima of shuffles, even for alarms too rare to show in them (Chapter 18).

A log-likelihood ratio has a nearly exponential tail, which falls by a factor e for each *mean
excess*. So to make alarms x times rarer, raise each threshold by log x mean excesses.
"""

import math

import numpy as np

from gsr._calibration.calibration import RATE_STEP
from gsr._calibration.maxima import Maxima
from gsr._calibration.target import Target
from gsr._types import Floats

# A rate can be counted if the paths hold so many crossings in all, and so many of each test.
_CROSSINGS_IN_ALL, _CROSSINGS_EACH = 50, 2
# Otherwise we start from thresholds that up to this share of the paths cross, and so many at least
# for each test.
_STARTING_SHARE, _STARTING_CROSSINGS = 0.05, 5
# The mean excess is measured on the highest twentieth of each test's maxima.
_TAIL_ONE_IN = 20
# So many stricter sets give p-values down to alpha / 64. The tail is not trusted further.
_STRICTER_SETS = 3


def thresholds_from_shuffles(
    shuffled: Floats, length: int, target: Target
) -> tuple[Floats, Floats, float]:
    """From the `path_maxima` (path, 2 × tests) of shuffles of `length` rows to a calibration's.

    Returns the thresholds and then stricter sets (set, window, test), and each set's rate of false
    alarms over the rate wanted. Last comes the relative Monte Carlo error of the rate that was
    measured, which leaves out any error of extrapolation.
    """
    # The rows to be tested count as one more path, an extreme one, as in a permutation test.
    extreme_path = np.full_like(shuffled[0], np.inf)
    paths = len(shuffled) + 1
    maxima = Maxima(np.vstack([shuffled, extreme_path]), np.full(paths, 1 / paths), length, target)
    measured, measured_rate = _measured_thresholds(maxima)

    scanner = target.scanner
    by_window = len(scanner.windows), len(scanner.tests)
    mean_excess = _mean_excess(scanner.to_log_likelihood(maxima.whole.reshape(paths, *by_window)))
    relative_rates = 1 / float(RATE_STEP) ** np.arange(1 + _STRICTER_SETS)
    threshold_sets = []
    for rate in relative_rates:
        thresholds = measured.reshape(by_window)
        if measured_rate > rate:
            rise = mean_excess * np.log(measured_rate / rate)
            raised = scanner.to_log_likelihood(thresholds) + rise
            thresholds = scanner.from_log_likelihood(raised)
        threshold_sets.append(thresholds)
    return np.array(threshold_sets), relative_rates, maxima.relative_error(measured)


def _measured_thresholds(maxima: Maxima) -> tuple[Floats, float]:
    """Thresholds (tests,) that enough paths cross to measure their rate, over the rate wanted.

    They are those that meet the target, if possible, and otherwise those of a fixed level.
    """
    paths = len(maxima.weights)
    level = maxima.joint_level()
    crossings_each = level * paths
    # A promise that outlasts the path rests on the hazard, which only late crossings measure.
    beyond_path = maxima.target.rows > maxima.length
    few_in_all = beyond_path and crossings_each * maxima.tests < _CROSSINGS_IN_ALL
    if not few_in_all and crossings_each >= _CROSSINGS_EACH:
        return maxima.thresholds(level), 1.0
    fixed = maxima.thresholds(max(_STARTING_CROSSINGS / paths, _STARTING_SHARE / maxima.tests))
    return fixed, maxima.relative_rate(fixed)


def _mean_excess(values: Floats) -> Floats:
    """By how much the highest of `values` (path, ...) exceed the lowest among them, on average."""
    finite = np.where(np.isinf(values), 0, values)
    count = math.ceil(len(values) / _TAIL_ONE_IN)
    highest = np.sort(finite, axis=0)[-count:]
    return (highest[1:] - highest[0]).mean(axis=0)
