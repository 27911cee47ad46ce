"""Which background each variable has: a contest of penalised likelihoods (Chapter 22).

A staircase can pass for a drift, and a drift for a staircase. So each background is tried with
each of several sets of steps, from none to too many.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from gsr._offline import tuning
from gsr._offline.backgrounds import Background, candidates, precisions
from gsr._offline.cosines import parabola, segment_cosines, segment_frequencies
from gsr._scans.running import EPSILON
from gsr._theory.splits import effective_length
from gsr._types import Floats, Positions

# Frequencies within 6% of one another are pooled, so that a long table costs little more.
_BANDS_PER_OCTAVE = 12


class Deviance(NamedTuple):
    """Minus twice the log-likelihood is the sum of these two, up to a constant."""

    misfit: Floats
    """N log σ² (background, variable)."""
    complexity: Floats
    """Σ log f, and the price of the levels and of the trend (background, 1)."""


class Contest:
    """The deviance of each variable in `rows` (N, d), under each background and set of steps."""

    def __init__(self, rows: Floats, proposals: list[int]) -> None:
        """The sets of steps are the best 0, 1, 2, 4, ... of the `proposals`, and all of them."""
        self.rows = rows
        self.unsplit = deviance_parts(rows, np.array([0, len(rows)]))
        self.deviances: dict[tuple[int, ...], Floats] = {}
        self.deviances[0, len(rows)] = self.unsplit.misfit + self.unsplit.complexity
        for count in 2 ** np.arange(len(proposals).bit_length() + 1):
            self.enter(np.sort([0, len(rows), *proposals[:count]]))

    def enter(self, edges: Positions) -> None:
        """Add one more set of steps, given with 0 and N."""
        if (key := tuple(edges.tolist())) in self.deviances:
            return
        misfit, complexity = deviance_parts(self.rows, edges)
        # A small step in many variables would pay log n in each, and so lose to a faint drift.
        # The variables can instead learn its size together. With a mean ratio g, each pays log g.
        steps, dim = len(edges) - 2, self.rows.shape[1]
        mean_ratio = 1 + np.mean(self.unsplit.misfit - misfit, axis=1, keepdims=True) / steps
        price = np.log(mean_ratio.clip(1)) + tuning.PARAMETER_PRICE / dim
        self.deviances[key] = misfit + complexity.clip(max=self.unsplit.complexity + steps * price)

    def winners(self, redundancy: float = 1) -> tuple[list[Background], Positions]:
        """Each variable's background, and the largest set of steps that any of them chose.

        One pair of a background and a set of steps is the table's, and is paid for once. A
        variable may choose another, but then pays for it alone, and for being singled out.
        Correlated variables repeat their evidence for shared steps, `redundancy` times over.
        """
        rows, dim = self.rows.shape
        backgrounds, step_sets = candidates(rows), [np.array(key) for key in self.deviances]
        of_backgrounds = tuning.PARAMETER_PRICE * np.array([b.features for b in backgrounds])
        of_steps = np.array([price_of_places(edges) for edges in step_sets])
        prices = np.add.outer(of_steps, of_backgrounds).ravel()
        deviance = np.vstack(list(self.deviances.values()))  # (pair, variable)

        alone = deviance + prices[:, None] + 2 * np.log(dim)
        best_alone = alone.min(axis=0)
        shared_prices = np.add.outer(redundancy * of_steps, of_backgrounds).ravel()
        shared = (np.minimum(deviance, best_alone).sum(axis=1) + shared_prices).argmin()
        pairs = np.where(deviance[shared] <= best_alone, shared, alone.argmin(axis=0))
        step_choices, choices = np.divmod(pairs, len(backgrounds))
        return [backgrounds[k] for k in choices], max((step_sets[k] for k in step_choices), key=len)


def price_of_places(edges: Positions) -> float:
    """Twice the logarithm of the number of ways to place such steps, and a fixed price for each."""
    lengths = np.diff(edges)
    choices = edges[-1] / effective_length(lengths[:-1], lengths[1:])
    log_orders = scipy.special.gammaln(len(choices) + 1)  # They could be placed in any order.
    return float(2 * (np.log(choices).sum() - log_orders) + tuning.STEP_PRICE * len(choices))


def deviance_parts(rows: Floats, edges: Positions) -> Deviance:
    """That of the segments' cosines. Each level costs log n, for the n rows that determine it."""
    count = len(rows)
    frequencies = segment_frequencies(edges)
    is_cosine = frequencies > 0
    values = segment_cosines(rows, edges)[is_cosine]
    line, square = segment_cosines(parabola(count), edges)[is_cosine].T[:, :, None]

    precision, log_spectrum, has_trend = _bands(count)
    bands = np.round(-_BANDS_PER_OCTAVE * np.log2(frequencies[is_cosine])).astype(int)
    layout = np.ones(len(bands)), bands, np.arange(len(bands) + 1)
    into_bands = scipy.sparse.csc_array(layout, (precision.shape[1], len(bands)))

    def inner(first: Floats, second: Floats) -> Floats:
        """The weighted inner product (background, column)."""
        return precision @ (into_bands @ (first * second))

    # Least squares on the line, and then on the part of the square that is orthogonal to it.
    of_line, with_line = inner(line, line), inner(line, values)
    overlap = inner(line, square) / of_line
    of_square = inner(square, square) * (1 + EPSILON**0.5) - overlap**2 * of_line
    with_square = inner(square, values) - overlap * with_line
    by_trend = with_line**2 / of_line + with_square**2 / of_square

    total = inner(values, values)
    residual = np.maximum(total - has_trend * by_trend, EPSILON * total + EPSILON**2)
    of_spectrum = log_spectrum @ into_bands.sum(axis=1)[:, None]
    of_sizes = np.log(np.diff(edges)).sum() + 2 * has_trend * np.log(count)
    freedom = np.maximum(len(bands) - 2 * has_trend, 1)
    return Deviance(count * np.log(residual / freedom), of_spectrum + of_sizes)


@lru_cache(maxsize=16)
def _bands(rows: int) -> tuple[Floats, Floats, Floats]:
    """Each candidate's 1 / f and log f (background, band), and 1 if it has a trend."""
    backgrounds = candidates(rows)
    bands = np.arange(int(_BANDS_PER_OCTAVE * np.log2(rows)) + 2)
    precision = precisions(backgrounds, 2 ** (-bands / _BANDS_PER_OCTAVE)).T
    return precision, -np.log(precision), np.array([[b.trend] for b in backgrounds], float)
