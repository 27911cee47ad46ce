"""The edge-count tests that the book compares with the spanning ratios.

Both join all the rows of a window by their minimum spanning tree, and ask whether the tree
treats the two halves differently. They assume nothing about the law of the rows.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import distance

from gsr._arguments import as_count
from gsr._io.table import as_stack
from gsr._types import Floats, Seed

__all__ = ["EdgeCounts", "edge_count_tests", "spanning_tree"]

Integers = NDArray[np.intp]

# Windows share one call to SciPy, up to about this many pairs of rows.
_PAIRS_PER_CALL = 20_000


class EdgeCounts(NamedTuple):
    """The two statistics and their p-values, each with one entry for every window."""

    between: Integers
    """The number of edges that join the halves, small after a change."""
    generalised: Floats
    """Chen and Friedman's statistic, large after a change."""
    p_between: Floats
    """The p-value of the original edge-count test."""
    p_generalised: Floats
    """The p-value of the generalised test."""


def spanning_tree(Y: ArrayLike, *, rng: Seed = None) -> Integers:
    """The edges of a Euclidean minimum spanning tree of the rows.

    Parameters
    ----------
    Y : array of shape (..., rows, d)
        Leading axes are replicates. A 1-D array is one variable.
    rng : seed or Generator, optional
        Chooses between equally short trees, without regard to the order of the rows.

    Returns
    -------
    array of shape (..., rows - 1, 2)
        The two rows that each edge joins, the earlier one first.

    Examples
    --------
    >>> sorted(spanning_tree([0, 10, 1, 3], rng=0).tolist())
    [[0, 2], [1, 3], [2, 3]]
    """
    rows = as_stack(Y, "Y", 2)
    *stack, size, dim = rows.shape
    edges = _trees(rows.reshape(-1, size, dim), np.random.default_rng(rng))
    return edges.reshape(*stack, size - 1, 2)


def edge_count_tests(
    left: ArrayLike, right: ArrayLike, *, permutations: int = 999, rng: Seed = None
) -> EdgeCounts:
    r"""Test whether two halves share a law, by counting edges of their minimum spanning tree.

    Let :math:`E_b` edges join the halves, and :math:`E_l` and :math:`E_r` lie within them. The
    original test (Friedman and Rafsky, 1979) rejects for small :math:`E_b`. The generalised test
    (Chen and Friedman, 2017) rejects for large

    .. math:: \frac{(E_b - n)^2}{\mathrm{Var}\,E_b}
        + \frac{(E_l - E_r)^2}{\mathrm{Var}(E_l - E_r)},

    with variances taken over all ways to split the tree's rows into halves. Each p-value ranks
    the true split among random ones and breaks ties at random. It is therefore exactly uniform
    when the rows are independent and share any one law, even a discrete one.

    Parameters
    ----------
    left, right : arrays of the same shape (..., n, d)
        Leading axes are replicates. A 1-D array is one variable.
    permutations : int
        The number of random splits for each window.
    rng : seed or Generator, optional

    Returns
    -------
    EdgeCounts
        Each field has shape (...).

    Examples
    --------
    >>> result = edge_count_tests(range(10), range(20, 30), rng=0)
    >>> int(result.between), bool(result.p_between < 0.01)
    (1, True)
    """
    before = as_stack(left, "left", 2)
    after = as_stack(right, "right", 2)
    if before.shape != after.shape:
        raise ValueError(f"the halves must have one shape, got {before.shape} and {after.shape}")
    splits = 1 + as_count(permutations, "permutations", 1)
    generator = np.random.default_rng(rng)
    *stack, n, dim = before.shape
    trees = _trees(np.concatenate([before, after], -2).reshape(-1, 2 * n, dim), generator)

    results = np.empty((4, len(trees)))
    in_left = np.tile(np.arange(2 * n) < n, (splits, 1)).astype(np.intp)
    for i, edges in enumerate(trees):
        # Row 0 stays the true split.
        generator.permuted(in_left[1:], axis=1, out=in_left[1:])
        between, generalised = _statistics(edges, in_left)
        p_values = _p_value(-between, generator), _p_value(generalised, generator)
        results[:, i] = between[0], generalised[0], *p_values
    fields = results.reshape(4, *stack)
    return EdgeCounts(fields[0].astype(np.intp), *fields[1:])


def _trees(windows: Floats, rng: np.random.Generator) -> Integers:
    """The trees of `windows` (count, size, d), with shape (count, size - 1, 2)."""
    count, size, _ = windows.shape
    first, second = np.triu_indices(size, 1)
    together = max(1, _PAIRS_PER_CALL // len(first))
    trees = np.empty((count, size - 1, 2), np.intp)
    for start in range(0, count, together):
        batch = windows[start : start + together]
        # SciPy breaks ties by position, which would tell the tree where the halves are.
        order = rng.permuted(np.tile(np.arange(size), (len(batch), 1)), axis=1)
        lengths = [distance.pdist(Y[rows]) for Y, rows in zip(batch, order, strict=True)]
        # SciPy reads a length of 0 as a missing edge, so repeated rows get the least length.
        weights = np.maximum(np.ravel(lengths), np.finfo(float).tiny)
        # Side by side the windows form one graph, whose spanning forest holds all their trees.
        offsets = size * np.arange(len(batch))[:, None]
        ends = [(end + offsets).ravel().astype(np.int32) for end in (first, second)]
        graph = sparse.csr_array((weights, tuple(ends)), shape=(order.size, order.size))
        forest = csgraph.minimum_spanning_tree(graph, overwrite=True).tocoo()
        edges = order.ravel()[np.column_stack([forest.row, forest.col])]
        trees[start : start + together] = np.sort(edges).reshape(-1, size - 1, 2)
    return trees


def _statistics(edges: Integers, in_left: Integers) -> tuple[Integers, Floats]:
    """Both statistics of one tree, for each split in `in_left` (splits, 2n)."""
    size = in_left.shape[1]
    degrees = np.bincount(edges.ravel())
    between = (in_left[:, edges[:, 0]] != in_left[:, edges[:, 1]]).sum(axis=1)
    # The left half's degrees add up to 2 E_l + E_b, and E_l + E_r + E_b = size - 1.
    imbalance = in_left @ degrees - (size - 1)
    squares = int(degrees @ degrees)
    var_between = size * (size * (size - 1) - squares) / (4 * (size - 1) * (size - 3))
    var_imbalance = size * squares / (4 * (size - 1)) - (size - 1)
    # Every split of a star has E_b = n, so its first term is 0 and not 0/0.
    separation = (between - size / 2) ** 2 / (var_between or 1)
    return between, separation + imbalance**2 / var_imbalance


def _p_value(scores: Floats | Integers, rng: np.random.Generator) -> float:
    """The rank of the first score from the top, in (0, 1]; counts tie often, so draw lots."""
    above, level = np.count_nonzero(scores > scores[0]), np.count_nonzero(scores == scores[0])
    return float(above + (1 - rng.random()) * level) / len(scores)
