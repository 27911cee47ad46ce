"""Pull outlying rows in, to bounds that follow the stream."""

from typing import NamedTuple

import numpy as np

from gsr._inputs import Floats

# Blocks are winsorised so many numbers at a time, which the processor's cache holds.
_BATCH = 40_000


class Bounds(NamedTuple):
    """A ball about `centre` (..., d), and perhaps a box, for a row's largest entry."""

    centre: Floats
    radius: Floats
    side: Floats | None

    @staticmethod
    def of(rows: Floats, reach: float, box: float | None, robust: bool = False) -> "Bounds":
        """The bounds that `rows` (..., m, d) set for a new row. A box has a `robust` centre."""
        m = rows.shape[-2]
        # Subtracting a row first gives a constant block a radius of exactly 0, and so no bounds.
        offsets = rows - rows[..., :1, :]
        if robust or box:
            shift = _median(offsets.swapaxes(-1, -2))
        else:
            shift = np.einsum("...ij->...j", offsets) / m
        offsets -= shift[..., None, :]

        def typical(squares: Floats) -> Floats:
            # A new row lies further from the centre than those that the centre was fitted to.
            length = np.sqrt(_median(squares) * (m + 1) / (m - 1))
            return np.where(length > 0, length, np.inf)

        side = box * typical(np.abs(offsets).max(axis=-1) ** 2) if box else None
        return Bounds(rows[..., 0, :] + shift, reach * typical(np.vecdot(offsets, offsets)), side)

    def excludes(self, rows: Floats) -> Floats:
        offsets = rows - self.centre
        outside = np.vecdot(offsets, offsets) > self.radius**2
        return outside if self.side is None else outside | (np.abs(offsets).max(-1) > self.side)

    def pull(self, rows: Floats) -> Floats:
        """Move rows that it `excludes` into the box, and then into the ball."""
        offsets = rows - self.centre
        if self.side is not None:
            offsets = offsets.clip(-self.side[..., None], self.side[..., None])
        shrink = np.minimum(1, self.radius / np.sqrt(np.vecdot(offsets, offsets)))
        return self.centre + offsets * shrink[..., None]

    def at(self, place: object) -> "Bounds":
        return Bounds(*(part if part is None else part[place] for part in self))


def winsorised(rows: Floats, block: int, reach: float, box: float | None) -> Floats:
    """Pull each of `rows` (..., length, d) within the bounds that the block before it sets.

    Fixed bounds would go blind once the stream had drifted out of them. The first block has no
    predecessor and sets its own, centred so that its own outliers cannot move them.
    """
    *stack, length, dim = rows.shape
    tamed = rows.copy()

    def tame(start: int, count: int, size: int, bounds: Bounds) -> None:
        blocks = tamed[..., start : start + count * size, :].reshape(*stack, count, size, dim)
        outside = np.nonzero(
            bounds.at(np.s_[(slice(None),) * (len(stack) + 1) + (None,)]).excludes(blocks)
        )
        blocks[outside] = bounds.at(outside[:-1]).pull(blocks[outside])

    if length >= block:
        whole = length // block
        blocks = rows[..., : whole * block, :].reshape(*stack, whole, block, dim)
        tame(0, 1, block, Bounds.of(blocks[..., :1, :, :], reach, box, robust=True))
        step = 1 + _BATCH * whole // blocks.size
        for first in range(0, whole - 1, step):
            before = blocks[..., first : min(first + step, whole - 1), :, :]
            tame((first + 1) * block, before.shape[-3], block, Bounds.of(before, reach, box))
        if length % block:
            tame(whole * block, 1, length % block, Bounds.of(blocks[..., -1:, :, :], reach, box))
    return tamed


def _median(values: Floats) -> Floats:
    """Along the last axis. For short rows, sorting is several times as quick as `np.median`."""
    ordered, m = np.sort(values), values.shape[-1]
    return (ordered[..., (m - 1) // 2] + ordered[..., m // 2]) / 2
