"""Pull outlying rows in, to bounds that follow the stream."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gsr._types import Floats

# Blocks are winsorised so many bytes at a time, which the processor's cache holds.
_BATCH = 640_000


class Bounds(NamedTuple):
    """A ball about `centre` (..., 1, d), and perhaps a box, for a row's largest entry."""

    centre: Floats
    radius: Floats
    side: Floats | None

    def holds(self, row: Floats) -> bool:
        offsets = row - self.centre
        if self.side is not None and (sizes := abs(offsets))[sizes.argmax()] > self.side:
            return False
        return math.sqrt(offsets.dot(offsets)) <= float(self.radius)

    def pull(self, rows: Floats) -> Floats:
        """Move outlying rows into the box, and then into the ball."""
        offsets = rows - self.centre
        if self.side is not None:
            offsets = offsets.clip(-self.side[..., None], self.side[..., None])
        shrink = np.minimum(1, self.radius / np.sqrt(np.vecdot(offsets, offsets)))
        return self.centre + offsets * shrink[..., None]

    def at(self, place: Any) -> "Bounds":
        centre, radius, side = self
        return Bounds(centre[place], radius[place], None if side is None else side[place])


@dataclass(frozen=True, eq=False, kw_only=True)
class Winsorising:
    """Each block of rows sets the bounds of the next: fixed ones would go blind in a drift."""

    block: int = 0
    reach: float = np.inf
    """How far from the centre a row may lie, in median distances."""
    box: float | None = None
    """Likewise for a row's largest entry."""
    floor: float = 0
    """Neither bound is less than this."""

    def bounds(self, rows: Floats, robust: bool = False) -> Bounds:
        """Those that `rows` (..., m, d) set for a new row. A box always has a `robust` centre."""
        m, first = rows.shape[-2], rows[..., :1, :]
        # Subtracting a row first gives a constant block a radius of exactly 0, and so no bounds.
        offsets = rows - first
        if robust or self.box:
            shift = _median(offsets.mT).mT
        else:
            shift = np.einsum("...ij->...j", offsets)[..., None, :] / m
        offsets -= shift

        def bound(reach: float, squares: Floats) -> Floats:
            # A new row lies further from the centre than those that the centre was fitted to.
            typical = np.sqrt(_median(squares) * (m + 1) / (m - 1)).clip(self.floor / reach)
            return reach * np.where(typical > 0, typical, np.inf)

        side = bound(self.box, np.abs(offsets).max(axis=-1) ** 2) if self.box else None
        return Bounds(first + shift, bound(self.reach, np.vecdot(offsets, offsets)), side)

    def winsorise(self, rows: Floats) -> Floats:
        """Pull each of `rows` (..., length, d) within its bounds. The first block sets its own."""
        *stack, length, dim = rows.shape
        if length < self.block:
            return rows
        # Padding fills the last block, which sets no bounds.
        blocks = np.empty((*stack, -(-length // self.block), self.block, dim), rows.dtype)
        tamed = blocks.reshape(*stack, -1, dim)
        tamed[..., :length, :], tamed[..., length:, :] = rows, rows[..., -1:, :]
        # From the last back, so that each block sets its bounds before it is winsorised itself.
        step = 1 + _BATCH // blocks[..., 0, :, :].nbytes
        for end in range(blocks.shape[-3], 1, -step):
            part = blocks[..., max(0, end - step - 1) : end, :, :]
            _tame(part[..., 1:, :, :], self.bounds(part[..., :-1, :, :]))
        _tame(first := blocks[..., :1, :, :], self.bounds(first, robust=True))
        return tamed[..., :length, :]


def _tame(blocks: Floats, bounds: Bounds) -> None:
    offsets = blocks - bounds.centre
    beyond = np.sqrt(np.vecdot(offsets, offsets)) > bounds.radius
    if bounds.side is not None:
        beyond |= np.abs(offsets).max(axis=-1) > bounds.side
    outside = np.nonzero(beyond)
    blocks[outside] = bounds.at((*outside[:-1], 0)).pull(blocks[outside])


def _median(values: Floats) -> Floats:
    """Along the last axis, which is kept. Sorting a short one is quicker than `np.median`."""
    ordered, m = np.sort(values), values.shape[-1]
    return (ordered[..., (m - 1) // 2, None] + ordered[..., m // 2, None]) / 2
