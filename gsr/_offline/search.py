"""The search: propose too many changes, then prune them and refine each between its neighbours."""

from itertools import pairwise

import numpy as np

from gsr._inputs import Floats, Positions
from gsr._offline.fit import VARIANCE, Fit
from gsr._offline.seeded import SeededSplits, three_scores
from gsr._theory.splits import ChiSquared, between_squares

_MOST_ROUNDS = 3
# A segment's best split is worth testing from this score on. Noise alone often reaches it.
_WORTH_TESTING = 2


def search(fit: Fit, splits: SeededSplits, alpha: float) -> Fit:
    """Add to the changes of `fit` all that reach `alpha`. The rows are in units of their noise."""

    def settle(edges: Positions) -> Fit:
        if len(edges) == len(fit.edges):
            return fit
        return prune(refine(fit.with_edges(edges), splits.shortest), splits.shortest, alpha)

    # At first the noise is known only from the moves between rows, which steps hardly touch.
    table = np.column_stack([fit.rows - fit.rows.mean(axis=0), np.zeros(len(fit.rows))])
    fit = settle(splits.add_candidates(fit.edges, table, ChiSquared(fit.rows.shape[1])))
    # The residuals then show what a larger change or a louder stretch had masked. A weak change
    # can be pruned beside a false one, so each segment's best split also gets a trial alone.
    for _ in range(_MOST_ROUNDS):
        earlier = fit.edges
        fit = settle(splits.add_candidates(fit.edges, fit.leftovers, fit.law_of_sum))
        scores = _best_splits(fit, splits.shortest, splits.narrowest)
        fit = settle(np.sort([*fit.edges, *(t for t in scores if scores[t] > _WORTH_TESTING)]))
        if np.array_equal(fit.edges, earlier):
            break
    return fit


def prune(fit: Fit, shortest: int, alpha: float) -> Fit:
    """Drop the changes that fall short of `alpha`, judging the noise anew as they go."""
    least = -np.log(alpha)
    while ((strength := fit.surprises.max(axis=0)) < least).any():
        fit = refine(fit.with_edges(_without_weakest(fit.edges, strength, least)), shortest)
    return fit


def refine(fit: Fit, shortest: int) -> Fit:
    """Move each change in turn to the likeliest place between its neighbours."""
    edges = fit.edges.copy()
    for change in range(len(edges) - 2):
        places, likelihood = profile(fit, change, edges[change], edges[change + 2], shortest)
        edges[change + 1] = places[likelihood.argmax()]
    return fit.with_edges(edges)


def profile(fit: Fit, change: int, start: int, end: int, shortest: int) -> tuple[Positions, Floats]:
    """The places that a change could take, and twice the log-likelihood of each."""
    left = np.arange(shortest, end - start - shortest + 1)
    of_mean, of_variance = fit.surprises[:VARIANCE, change].max(), fit.surprises[VARIANCE, change]
    likelihood = np.zeros(len(left))
    # Mean and variance each have a say if they have changed, or if the other is no likelier to.
    if of_mean >= min(0, of_variance):
        likelihood += fit.mean_profile(change, start, end, left)
    if of_variance > min(max(0, of_mean / 4), of_mean):
        likelihood += fit.variance_profile(change, start, end, left)
    return start + left, likelihood


def exactly(count: int, fit: Fit, shortest: int) -> Fit:
    """Drop the weakest changes, or add the best of those left, until there are `count`."""
    while surplus := len(fit.edges) - 2 - count:
        if surplus > 0:
            order = np.argsort(np.argsort(fit.surprises.max(axis=0)))
            edges = _without_weakest(fit.edges, order, 1 + surplus // 4)
        else:
            scores = _best_splits(fit, shortest, 2 * shortest)
            if not scores:
                raise ValueError(
                    f"n_changes={count} is too many: after {len(fit.edges) - 2} changes, no "
                    f"segment has room for two parts of {shortest} rows"
                )
            edges = np.sort([*fit.edges, max(scores, key=scores.__getitem__)])
        fit = refine(fit.with_edges(edges), shortest)
    return fit


def _best_splits(fit: Fit, shortest: int, narrowest: int) -> dict[int, float]:
    """The best split of each segment of at least `narrowest` rows, and its score."""
    best = {}
    for start, end in pairwise(fit.edges.tolist()):
        if end - start >= narrowest:
            left = np.arange(shortest, end - start - shortest + 1)
            squares = between_squares(fit.leftovers[start:end], left)
            scores = three_scores(squares, fit.law_of_sum).max(axis=0)
            best[start + int(left[scores.argmax()])] = float(scores.max())
    return best


def _without_weakest(edges: Positions, strength: Floats | Positions, least: float) -> Positions:
    """A change's neighbours gain rows when it goes, so of a weak run only the weakest goes."""
    beside = np.concatenate([[np.inf], strength, [np.inf]])
    weak = (strength < least) & (strength <= beside[:-2]) & (strength < beside[2:])
    return edges[~np.pad(weak, 1)]
