"""Seeded intervals: a fixed, sparse set of splits in which every change stands alone somewhere."""

import numpy as np
import scipy

from gsr._offline.chi_squared import ChiSquared
from gsr._scans.running import between_squares, running_sums
from gsr._theory.splits import effective_length
from gsr._types import Floats, Positions

# Each length is twice the last, and each interval starts a quarter of its length after the last.
_OVERLAP = 4
_SPLITS_EACH = 8
# Scores are worked out this many numbers at a time, which the processor's cache holds.
_BATCH = 60_000


def candidate_score(rows: int) -> float:
    """The score that earns a split a test, well short of what it needs to pass.

    Each test costs a pass over the table, so in a long one noise should seldom reach it.
    """
    return max(np.log(rows) / 5, np.log(rows) / 2 - 2)


class SeededSplits:
    """About four splits a row, each given by a `start`, a `split` and an `end`."""

    def __init__(self, rows: int, dim: int, shortest: int, narrowest: int) -> None:
        self.rows, self.shortest, self.narrowest = rows, shortest, narrowest
        triples = []
        for doublings in range(int(np.ceil(np.log2(rows / narrowest))) + 1):
            length = min(rows, narrowest << doublings)
            starts = _evenly(0, rows - length, 1 + int(np.ceil(_OVERLAP * (rows / length - 1))))
            lefts = _evenly(shortest, length - shortest, _SPLITS_EACH)
            start, left = (grid.ravel() for grid in np.meshgrid(starts, lefts, indexing="ij"))
            triples.append(np.column_stack([start, start + left, start + length]))
        self.triples = np.vstack(triples)
        left, right = np.diff(self.triples).T
        lengths = effective_length(left, right)
        # There are more short splits than long ones, so chance gives them higher scores.
        self.handicap = np.log(rows / lengths)
        # This matrix takes running sums to each split's gap between means, in standard errors.
        weights = np.sqrt(lengths) * [1 / left, -1 / left - 1 / right, 1 / right]
        layout = weights.T.ravel(), self.triples.ravel(), 3 * np.arange(len(left) + 1)
        gaps, step = scipy.sparse.csr_array(layout, (len(left), rows + 1)), 1 + _BATCH // dim
        self._gaps = [gaps[first : first + step] for first in range(0, len(left), step)]

    def scores(self, table: Floats, law_of_sum: ChiSquared) -> Floats:
        """Each test's score (3, splits), for standardised variables followed by the rows' sizes."""
        sums = running_sums(table)
        batches = [three_scores((gaps @ sums) ** 2, law_of_sum) for gaps in self._gaps]
        return np.hstack(batches) - self.handicap

    def add_candidates(self, edges: Positions, table: Floats, law_of_sum: ChiSquared) -> Positions:
        """Add the best split, strike out every interval that holds it, and repeat."""
        scores = self.scores(table, law_of_sum)
        best = scores.max(axis=0)
        [good] = np.nonzero(best > candidate_score(self.rows))
        added, crowded = np.zeros((2, self.rows + 1), bool)
        for edge in edges[1:-1].tolist():
            crowded[edge - self.shortest + 1 : edge + self.shortest] = True
        for k in good[np.argsort(-best[good])].tolist():
            start, split, end = self.triples[k].tolist()
            if crowded[split] or added[start + 1 : end].any():
                continue
            # The grid is coarse, so look at every split of the interval that won.
            left = np.arange(self.shortest, end - start - self.shortest + 1)
            left = left[~crowded[start + left]]
            close = three_scores(between_squares(table[start:end], left), law_of_sum)
            split = start + left[close[scores[:, k].argmax()].argmax()]
            added[split] = crowded[split - self.shortest + 1 : split + self.shortest] = True
        return np.union1d(edges, np.flatnonzero(added))


def three_scores(squares: Floats, law_of_sum: ChiSquared) -> Floats:
    """The evidence of a shift in many variables, of one in few, and of a change of variance."""
    # NumPy is slow along short rows.
    columns = squares.T.copy() if squares.shape[1] < 64 else squares.T
    total = law_of_sum.rough_surprise(columns[:-1].sum(axis=0))
    largest = ChiSquared(copies=len(columns) - 1).rough_surprise(columns[:-1].max(axis=0))
    return np.array([total, largest, ChiSquared().rough_surprise(columns[-1])])


def _evenly(first: int, last: int, count: int) -> Positions:
    return np.linspace(first, last, min(count, last - first + 1)).round().astype(int)
