"""Spanning distances from running sums: O(d) a row, with a bound on the rounding error."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from gsr._theory.splits import effective_length
from gsr._types import Floats, Positions

EPSILON = float(np.finfo(float).eps)


def rows_per_block(longest_window: int, dim: int) -> int:
    """How many new rows to take at once: few enough for the cache, many next to the overlap."""
    return max(4 * longest_window, min(4096, 65_536 // dim))


def accumulate(rows: Floats) -> None:
    """Replace each of `rows` (..., length, d) by the sum of the rows up to it."""
    if rows[..., 0, :].size < 256 or rows.shape[-1] < 16:
        np.cumsum(rows, axis=-2, out=rows)
    else:  # cumsum walks down one column at a time, which is slow for wide rows
        for previous, row in pairwise(rows.swapaxes(0, -2)):
            row += previous


def running_sums(rows: Floats) -> Floats:
    """The sums of the first 0, 1, 2, ... rows, taken in blocks that the cache can hold."""
    sums = np.zeros((len(rows) + 1, rows.shape[1]))
    sums[1:] = rows
    step = rows_per_block(16, rows.shape[1])
    for first in range(0, len(rows), step):
        accumulate(sums[first : first + step + 1])
    return sums


def rounding_error(length: int, dim: int) -> float:
    """Bound the error in a W from running sums, in units of n times the sum of all squares."""
    return 8 * EPSILON * (length + dim)


def running_distances(
    rows: Floats, windows: Iterable[int]
) -> Iterator[tuple[Floats, Floats, Floats, Floats]]:
    """Yield W_l, W_r, W_rem and a bound on their error, for each window in turn.

    `rows` has shape (..., length, d), and each result (..., length - 2n + 1).
    """
    *stack, length, dim = rows.shape
    sums, scratch = np.empty((2, *stack, length + 1, dim), rows.dtype)
    sums[..., 0, :] = 0
    np.subtract(rows, rows[..., :1, :], out=sums[..., 1:, :])
    squares = np.vecdot(sums, sums).cumsum(axis=-1, dtype=float)
    accumulate(sums)
    for n in windows:
        half = np.subtract(sums[..., n:, :], sums[..., :-n, :], out=scratch[..., n:, :])
        lengths = np.vecdot(half, half)
        w = n * (squares[..., n:] - squares[..., :-n]) - lengths
        rem = (
            lengths[..., n:]
            + lengths[..., :-n]
            - 2 * np.vecdot(half[..., n:, :], half[..., :-n, :])
        )
        error = rounding_error(length, dim) * n * squares[..., 2 * n :]
        yield w[..., :-n], w[..., n:], rem.clip(0), error


def between_squares(rows: Floats, left: Positions) -> Floats:
    """ℓ (mean after − mean before)² of each variable, for each length `left` of the left part."""
    offsets = rows - rows[0]
    offsets -= np.einsum("ij->j", offsets) / len(rows)
    sums = running_sums(offsets)[left]
    sums **= 2
    sums /= effective_length(left, len(rows) - left)[:, None]
    return sums
