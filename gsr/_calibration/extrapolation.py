"""Thresholds from the maxima of shuffles, even for alarms too rare to show in them (Chapter 18).

A log-likelihood ratio has a nearly exponential tail, which falls by a factor e for each *mean
excess*. So each test's threshold is where its tail begins, plus x mean excesses, with one x for all
tests. That gives them about equal levels, and leaves one number to be found by counting alarms.
To make alarms r times rarer than can be counted, add log r to x.
"""

import math
from typing import NamedTuple

import numpy as np

from gsr._calibration.calibration import RATE_STEP
from gsr._calibration.maxima import Maxima
from gsr._calibration.target import Target
from gsr._scans.scanner import Scanner
from gsr._types import Floats

# A rate is counted only where so many paths alarm, which tells it to a seventh.
_FEWEST_CROSSINGS = 50
# A test's tail is the highest twentieth of its maxima.
_TAIL_ONE_IN = 20
# x is sought between these, and so many halvings find it to four decimals.
_EXCESSES, _BISECTIONS = (-20.0, 20.0), 19
# So many stricter sets give p-values down to alpha / 64. The tail is not trusted further.
_STRICTER_SETS = 3


class _Tails(NamedTuple):
    """Each test's tail (window, test), on the scale of the log-likelihood ratio."""

    scanner: Scanner
    start: Floats
    mean_excess: Floats
    is_tested: Floats
    size: int
    """How many maxima each holds."""

    def thresholds(self, x: float) -> Floats:
        """Those that lie `x` mean excesses up each tail. A test that is not made never crosses."""
        values = (self.start + x * self.mean_excess).clip(0)
        return np.where(self.is_tested, self.scanner.from_log_likelihood(values), np.inf)


def thresholds_from_shuffles(
    shuffled: Floats, length: int, target: Target
) -> tuple[Floats, Floats, float]:
    """From the `path_maxima` (path, 2 × tests) of shuffles of `length` rows to a calibration's.

    Returns the thresholds and then stricter sets (set, window, test), each set's rate of false
    alarms over the rate wanted, and the relative Monte Carlo error of the first rate.
    """
    paths = len(shuffled)
    maxima = Maxima(shuffled, np.full(paths, 1 / paths), length, target)
    tails = _fit_tails(maxima.whole, target.scanner)
    x = _last_counted(maxima, tails)
    counted = tails.thresholds(x).ravel()
    steps_beyond = math.log(max(1, maxima.relative_rate(counted)))

    relative_rates = 1 / float(RATE_STEP) ** np.arange(1 + _STRICTER_SETS)
    threshold_sets = [tails.thresholds(x + steps_beyond - math.log(r)) for r in relative_rates]
    # A mean excess is known to 1 / √size of itself, and so is each step that rests on it.
    error = math.hypot(maxima.relative_error(counted), steps_beyond / math.sqrt(tails.size))
    return np.array(threshold_sets), relative_rates, error


def _fit_tails(maxima: Floats, scanner: Scanner) -> _Tails:
    """The tails of `maxima` (path, tests). An infinite one, from equal rows, shows no scale."""
    by_test = maxima.reshape(len(maxima), len(scanner.windows), len(scanner.tests))
    size = math.ceil(len(maxima) / _TAIL_ONE_IN)
    highest = np.sort(scanner.to_log_likelihood(by_test), axis=0)[-size - 1 :]
    start = highest[0]
    is_tested = (by_test > -np.inf).any(axis=0) & np.isfinite(start)
    start = np.where(is_tested, start, 0)
    excesses = np.where(np.isfinite(highest[1:]), highest[1:] - start, 0)
    return _Tails(scanner, start, excesses.mean(axis=0), is_tested, size)


def _last_counted(maxima: Maxima, tails: _Tails) -> float:
    """The x at which the target is met, or if that is lower, at which crossings grow too few."""
    low, high = _EXCESSES
    for _ in range(_BISECTIONS):
        x = (low + high) / 2
        thresholds = tails.thresholds(x).ravel()
        crossings = np.count_nonzero((maxima.whole > thresholds).any(axis=1))
        # Where most paths alarm, few are left to do so late, but that calls for a higher x.
        mostly_alarm = crossings > len(maxima.whole) / 2
        countable = mostly_alarm or maxima.counted_alarms(thresholds).sum() >= _FEWEST_CROSSINGS
        if countable and maxima.relative_rate(thresholds) > 1:
            low = x
        else:
            high = x
    return low
