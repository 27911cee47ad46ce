"""The search: propose too many changes, then prune them and refine each between its neighbours."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gsr._offline.chi_squared import ChiSquared
from gsr._offline.fit import VARIANCE, Fit
from gsr._offline.seeded import SeededSplits, candidate_score, three_scores
from gsr._scans.running import between_squares
from gsr._theory.splits import effective_length
from gsr._types import Floats, Positions

_MOST_ROUNDS = 3
# A variable that is nearly constant in a segment is magnified there at most twice.
_LEAST_VARIANCE = 0.25
# A misplaced step looks like variance, which so needs this share of the mean's evidence to count.
_SAY_OF_VARIANCE = 0.25


def search(fit: Fit, splits: SeededSplits, alpha: float) -> Fit:
    """Add to the changes of `fit` all that reach `alpha`. The rows are in units of their noise."""

    def settle(edges: Positions) -> Fit:
        if len(edges) == len(fit.edges):
            return fit
        return prune(refine(fit.with_edges(edges), splits.shortest, alpha), splits.shortest, alpha)

    # At first the noise is known only from the moves between rows, which steps hardly touch.
    table = np.column_stack([fit.rows - fit.rows.mean(axis=0), np.zeros(len(fit.rows))])
    fit = settle(splits.add_candidates(fit.edges, table, ChiSquared(fit.rows.shape[1])))
    # The residuals then show what a larger change or a louder stretch had masked. A weak change
    # can be pruned beside a false one, so each segment's best split also gets a trial alone.
    for _ in range(_MOST_ROUNDS):
        earlier = fit.edges
        fit = settle(splits.add_candidates(fit.edges, fit.leftovers, fit.law_of_sum))
        scores = _best_splits(fit, splits.shortest, splits.narrowest)
        fit = settle(np.sort([*fit.edges, *(t for t in scores if scores[t] > 0)]))
        if np.array_equal(fit.edges, earlier):
            break
    return fit


def prune(fit: Fit, shortest: int, alpha: float) -> Fit:
    """Drop the changes that fall short of `alpha`, judging the noise anew as they go."""
    while (weak := fit.p_values > alpha).any():
        fit = refine(_without_weakest(fit, weak), shortest, alpha)
    return fit


def refine(fit: Fit, shortest: int, alpha: float = 0) -> Fit:
    """Move each change in turn to the likeliest place between its neighbours."""
    edges = fit.edges.copy()
    for change in range(len(edges) - 2):
        places, likelihood = profile(fit, change, edges[change], edges[change + 2], shortest)
        edges[change + 1] = places[likelihood.argmax()]
    moved = fit.with_edges(edges)
    # The likeliest place is not quite the most significant one, and no change is lost for that.
    lost = np.pad((fit.p_values <= alpha) & (moved.p_values > alpha), 1)
    kept = np.where(lost, fit.edges, edges)
    return moved.with_edges(kept) if np.diff(kept).min() >= shortest else moved


def profile(fit: Fit, change: int, start: int, end: int, shortest: int) -> tuple[Positions, Floats]:
    """The places that a change could take, and twice the log-likelihood of each."""
    left = np.arange(shortest, end - start - shortest + 1)
    of_mean, of_variance = fit.surprises[:VARIANCE, change].max(), fit.surprises[VARIANCE, change]
    likelihood = np.zeros(len(left))
    # Mean and variance each have a say if they have changed, or if the other is no likelier to.
    if of_mean >= min(0, of_variance):
        likelihood += fit.mean_profile(change, start, end, left)
    if of_variance > min(max(0, _SAY_OF_VARIANCE * of_mean), of_mean):
        likelihood += fit.variance_profile(change, start, end, left)
    return start + left, likelihood


def exactly(count: int, fit: Fit, shortest: int) -> Fit:
    """Drop the weakest changes, or add the best of those left, until there are `count`."""
    while surplus := len(fit.edges) - 2 - count:
        if surplus > 0:
            rank = np.argsort(np.argsort(fit.surprises.max(axis=0)))
            fit = _without_weakest(fit, rank <= surplus // 4)
        else:
            scores = _best_splits(fit, shortest, 2 * shortest)
            if not scores:
                raise ValueError(
                    f"n_changes={count} is too many: after {len(fit.edges) - 2} changes, no "
                    f"segment has room for two parts of {shortest} rows"
                )
            fit = fit.with_edges(np.sort([*fit.edges, max(scores, key=scores.__getitem__)]))
        fit = refine(fit, shortest)
    return fit


def _best_splits(fit: Fit, shortest: int, narrowest: int) -> dict[int, float]:
    """The best split of each segment of at least `narrowest` rows, and by how much it qualifies."""
    best = {}
    for start, end in pairwise(fit.edges.tolist()):
        if end - start >= narrowest:
            left = np.arange(shortest, end - start - shortest + 1)
            rows = fit.leftovers[start:end]
            # The test will use the segment's own variances, which may differ from the table's.
            squares = between_squares(rows, left) / np.mean(rows**2, axis=0).clip(_LEAST_VARIANCE)
            handicap = np.log(len(rows) / effective_length(left, len(rows) - left))
            scores = three_scores(squares, fit.law_of_sum).max(axis=0) - handicap
            best[start + int(left[scores.argmax()])] = scores.max() - candidate_score(len(rows))
    return best


def _without_weakest(fit: Fit, weak: NDArray[np.bool_]) -> Fit:
    """A change's neighbours gain rows when it goes, so of a `weak` run only the weakest goes."""
    strength = np.pad(np.where(weak, fit.surprises.max(axis=0), np.inf), 1, constant_values=np.inf)
    weakest = (strength[1:-1] <= strength[:-2]) & (strength[1:-1] < strength[2:])
    return fit.with_edges(fit.edges[~np.pad(weakest, 1)])
