"""Hampel's filter, which winsorises wild values and leaves steps sharp."""

import numpy as np
import scipy

from gsr._types import Floats

# In median absolute deviations: for Gaussian noise, about four standard deviations.
_REACH = 6
# A row has a scale of its own if so many rows just before it, or just after, are so many times
# louder than usual. Without that margin, the noise of so short an estimate would leak in.
_LOCAL_ROWS, _LOUDER = 11, 2


def hampel(rows: Floats, shortest: int) -> Floats:
    """Winsorise each variable about its running median. Runs of `shortest` rows survive."""
    level = _running_median(rows, 2 * shortest - 1)
    deviations = rows - level
    sizes = np.abs(deviations)
    usual, around = _median_nonzero(sizes), _running_median(sizes, _LOCAL_ROWS)
    before, after = (np.arange(len(rows)) + way * (_LOCAL_ROWS // 2) for way in (-1, 1))
    local = np.maximum(around.take(before, 0, mode="clip"), around.take(after, 0, mode="clip"))
    radius = _REACH * np.where(local > _LOUDER * usual, local, usual)
    return np.where(sizes > radius, level + np.copysign(radius, deviations), rows)


def step_proof_scale(rows: Floats) -> Floats:
    """Each variable's standard deviation, from its moves between rows. 0 for a constant."""
    moves = np.abs(np.diff(rows, axis=0))
    usual = _median_nonzero(moves)
    relative = (moves / np.where(usual > 0, usual, 1)).clip(max=_REACH / 2)
    return usual * np.sqrt(np.mean(relative**2, axis=0) / 2)


def _running_median(rows: Floats, width: int) -> Floats:
    """Near an end, the window stops sliding and keeps its width."""
    half = min(width, len(rows) - 1 + len(rows) % 2) // 2
    # SciPy is many times faster on one long series than on a table.
    medians = scipy.ndimage.median_filter(rows.T.ravel(), 2 * half + 1).reshape(rows.T.shape).T
    return medians[np.arange(len(rows)).clip(half, len(rows) - 1 - half)]


def _median_nonzero(sizes: Floats) -> Floats:
    """Counts and stuck sensors have many exact zeros, which say nothing of the scale."""
    middle = (np.count_nonzero(sizes == 0, axis=0) + len(sizes)) // 2
    return np.sort(sizes, axis=0)[middle.clip(max=len(sizes) - 1), np.arange(sizes.shape[1])]
