"""The screen of the multiscale scan, which tries all its splits and tests in a few array steps.

A test crosses where numerator − q × denominator is positive, q being the quotient at its threshold.
Both are totals of the four sums of squares, and those are linear in six *terms* that the running
sums give. So the weights of the terms are worked out once, for each length of the window.
"""

from functools import lru_cache
from operator import itemgetter

import numpy as np
import scipy

from gsr._calibration.calibration import Calibration
from gsr._online.screen import Screen
from gsr._scans.scanner import SPARSE, Scanner
from gsr._theory.splits import EXTREME_F, effective_length, signed_root
from gsr._types import Floats

# The six terms of a split. Its gap is scaled to have the squared length S_b / q, with the q of its
# sparse test. The largest entry among the gaps of all splits then serves as a bound for each.
_WINDOW_SQUARES = 0  # S_l + S_r + S_b
_SQUARES_AT_SPLIT = 1  # the running sum of squared lengths, where the right part begins
_SQUARES_NOW = 2  # the same at the newest row
_RIGHT_SUM = 3  # the squared length of the right part's sum
_GAP = 4  # the squared length of the scaled gap
_LARGEST_GAP = 5  # the largest squared entry of any scaled gap
_TERMS = 6

# So many halvings of the range of its logarithm find a quotient to ten digits.
_BISECTIONS = 39


class MultiscaleScreen(Screen):
    """Its lookbacks are each right part, and then the whole window."""

    def __init__(self, calibration: Calibration) -> None:
        lookbacks = [*calibration.windows, calibration.scanner.span]
        super().__init__(calibration, lookbacks)
        self._to_gaps, self._weights = _tables(calibration, self._relative_error)
        self._at_lookbacks = itemgetter(*(-1 - n for n in lookbacks))
        # Making arrays, or even views, would cost more than the arithmetic. So they are made once.
        splits = len(calibration.windows)
        terms = np.zeros((_TERMS, len(lookbacks)))
        self._terms = list(terms)
        self._terms_by_split = terms.T[:splits, :, None]
        self._squared_gaps = terms[_GAP, :splits]
        self._gaps = np.empty((splits, calibration.dim))
        self._all_gaps = self._gaps.ravel()
        self._place_of_largest = scipy.linalg.blas.idamax  # in size, which it finds in one pass

    def fill(self, rows: Floats) -> None:
        for row in rows:
            self._keep(row)  # Its tests have no history to keep up.

    def _may_cross(self, count: int, sums: Floats) -> bool:
        length = min(count, self._span)
        squares, terms = self._squares, self._terms
        if count < self._span:
            at_lookbacks = [squares[entry] for entry in self._entries[count].tolist()]
        else:
            at_lookbacks = self._at_lookbacks(squares)
        part_sums = np.subtract(self._each_sum[count], sums, sums)
        squared_sums = np.vecdot(part_sums, part_sums, terms[_RIGHT_SUM])
        gaps = self._to_gaps[length].dot(part_sums, self._gaps)
        np.vecdot(gaps, gaps, self._squared_gaps)

        window_squares = squares[count] - at_lookbacks[-1] - squared_sums.item(-1) / length
        terms[_WINDOW_SQUARES].fill(window_squares)
        terms[_SQUARES_AT_SPLIT][...] = at_lookbacks
        terms[_SQUARES_NOW].fill(squares[count])
        terms[_LARGEST_GAP].fill(gaps.item(self._place_of_largest(self._all_gaps)) ** 2)
        margins = self._weights[length] @ self._terms_by_split
        # On small arrays, argmax and item are several times quicker than max.
        return margins.item(margins.argmax()) > 0


@lru_cache(maxsize=8)  # A screen is made anew after each alarm.
def _tables(calibration: Calibration, relative_error: float) -> tuple[Floats, Floats]:
    """Two tables with an entry for each length of the window, from 0 to the span.

    The first (length, split, lookback) takes the parts' sums to the scaled gaps. The second
    (length, split, test, term) takes the terms to each test's margin, which allows for rounding.
    """
    scanner, n = calibration.scanner, np.array(calibration.windows)
    lengths = np.arange(scanner.span + 1)[:, None]
    left = np.maximum(lengths - n, 2)  # (length, split); a shorter left part is never tested
    thresholds = calibration.screening_thresholds().T[:, None]  # (test, 1, split)
    quotients = _quotients_at(thresholds, *scanner.degrees_of_freedom(n, left, calibration.dim))
    has_enough_rows = lengths >= [scanner.rows_needed(part) for part in calibration.windows]
    is_tested = np.isfinite(thresholds) & has_enough_rows  # (test, length, split)

    # The scaled gap is (s − nȲ) / √(ℓ q), where s is the right part's sum and Ȳ the window's mean.
    to_gaps = np.zeros((len(lengths), len(n), len(n) + 1))
    to_gaps[..., :-1] = np.eye(len(n))  # picks s
    to_gaps[..., -1] = -n / lengths.clip(1)  # takes the window's sum to −nȲ
    gap_scale = 1 / np.sqrt(quotients[SPARSE] * effective_length(left, n))
    to_gaps *= np.where(is_tested[SPARSE], gap_scale, 0)[..., None]

    weights = _margin_weights(scanner, quotients, relative_error)
    weights = np.where(is_tested[..., None], weights, 0)
    # With the tests' axis moved back, one length's weights lie together in memory.
    return to_gaps, np.moveaxis(weights, 0, 2).copy()


def _margin_weights(scanner: Scanner, quotients: Floats, relative_error: float) -> Floats:
    """The terms' weights (test, length, split, term) in numerator − `quotients` × denominator.

    No name here holds a sum of squares. Each holds the six weights that would give that sum from
    the terms. A term's own weights are a unit vector, and the usual formulas do the rest.
    """
    n = np.array(scanner.windows)[:, None]
    term = np.eye(_TERMS)
    sparse_quotient = quotients[SPARSE, ..., None]  # undoes the scaling of the gaps
    right = term[_SQUARES_NOW] - term[_SQUARES_AT_SPLIT] - term[_RIGHT_SUM] / n
    between = term[_GAP] * sparse_quotient
    largest = term[_LARGEST_GAP] * sparse_quotient
    left = term[_WINDOW_SQUARES] - right - between
    four_sums = np.broadcast_arrays(left, right, largest, between - largest)
    numerator, denominator = scanner.totals(four_sums)
    error = relative_error * term[_SQUARES_NOW]
    return (numerator + error) - quotients[..., None] * (denominator - error)


def _quotients_at(scores: Floats, top: Floats, bottom: Floats) -> Floats:
    """The quotients whose `signed_root` is `scores`, rounded down, by bisection."""
    f_ratio = np.full_like(top, 1 / EXTREME_F)
    factor = EXTREME_F**2
    for _ in range(_BISECTIONS):
        factor = np.sqrt(factor)
        higher = f_ratio * factor
        f_ratio = np.where(signed_root(higher, top, bottom) <= scores, higher, f_ratio)
    return f_ratio * top / bottom
