"""The permutation test that a table must fail before any change in it is reported."""

import math

import numpy as np
import scipy

from gsr._offline.chi_squared import ChiSquared
from gsr._offline.residuals import TINY, Residuals
from gsr._offline.seeded import SeededSplits, three_scores
from gsr._types import Floats

# Any number of shuffles holds the level. More make the answer depend less on the seed, so there
# are up to six for each 1 / alpha, as long as that many tables have at most so many values.
_MOST_ROUNDS, _MOST_VALUES = 6, 2_000_000
_WORTH_A_PROGRESS_BAR = 300_000_000
# The share of alpha for the test on ranks. The test on the values themselves gets the rest.
_FOR_RANKS = 0.75


def order_matters(
    rows: Floats,
    splits: SeededSplits,
    alpha: float,
    rng: np.random.Generator,
    progress: bool | None,
) -> bool:
    """True with probability at most `alpha` if the rows are independent and share one law."""
    # Ranks tame any tail, but make a huge shift of a few rows look like a modest one.
    return any(
        _beats_its_shuffles(prepare(rows), splits, share * alpha, rng, progress)
        for prepare, share in ((_normal_scores, _FOR_RANKS), (_standardised, 1 - _FOR_RANKS))
    )


def _beats_its_shuffles(
    scores: Floats,
    splits: SeededSplits,
    alpha: float,
    rng: np.random.Generator,
    progress: bool | None,
) -> bool:
    from tqdm import tqdm

    # Nothing here depends on the order of the rows, so the table is just one more shuffle.
    unsplit, lengths = np.array([0, len(scores)]), np.sqrt(np.vecdot(scores, scores))
    table = Residuals(np.column_stack([scores, lengths]), unsplit).standard()
    mixed = Residuals(scores[rng.permutation(len(scores))], unsplit)
    law = ChiSquared.of_sum(scores.shape[1], mixed.effective_dimension())

    def evidence(table: Floats) -> Floats:
        # Many short segments show less in any one split than in how alike neighbours are.
        alike = np.einsum("ij,ij->j", table[1:], table[:-1]).clip(0) ** 2 / len(table)
        neighbours = three_scores(alike[None], law)[:, 0] - splits.handicap.min()
        return np.maximum(splits.scores(table, law).max(axis=1), neighbours)

    count = math.ceil(np.clip(_MOST_VALUES // scores.size, 1, _MOST_ROUNDS) / alpha)
    shown = count * scores.size > _WORTH_A_PROGRESS_BAR if progress is None else progress
    shuffles = tqdm(range(count - 1), desc="shuffling", unit=" tables", disable=not shown)
    results = np.array(
        [evidence(table), *(evidence(table.take(rng.permutation(len(table)), 0)) for _ in shuffles)]
    )
    # Each of the three tests is put on its own scale, by a rule that treats all the tables alike.
    best = ((results - results.mean(axis=0)) / (results.std(axis=0) + TINY)).max(axis=1)
    return bool(np.mean(best >= best[0]) <= alpha)


def _normal_scores(rows: Floats) -> Floats:
    """Replace each value by the Gaussian quantile of its rank in its column. Ties stay tied."""
    ordered = np.sort(rows, axis=0)
    ranks = [
        np.searchsorted(column, values, "left") + np.searchsorted(column, values, "right")
        for column, values in zip(ordered.T, rows.T, strict=True)
    ]
    return _standardised(scipy.special.ndtri(np.transpose(ranks) / (2 * len(rows))))


def _standardised(rows: Floats) -> Floats:
    # Dividing by the range first keeps the squares within float64, whatever the units.
    scaled = (rows - rows.min(axis=0)) / np.ptp(rows, axis=0)
    return (scaled - scaled.mean(axis=0)) / scaled.std(axis=0)
