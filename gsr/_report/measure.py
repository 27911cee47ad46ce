"""How large a change is, and which variables carry it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gsr._types import Floats

_MOST_VARIABLES = 5


def measure(before: Floats, after: Floats, kind: str, names: Sequence[str | int]) -> dict[str, Any]:
    """The `size`, `variables`, `shares` and `directions` of a :class:`Change`."""
    before, after = before - before[0], after - before[0]
    gap = after.mean(axis=0) - before.mean(axis=0)
    old, new = before.var(axis=0, ddof=1), gap**2
    if len(after) > 1:
        new = (after - after[0]).var(axis=0, ddof=1)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if kind != "mean":
            size, parts = new.sum() / old.sum(), new - old if kind == "var_up" else old - new
        else:
            pooled = np.average([old, new], axis=0, weights=[len(before) - 1, len(after) - 1])
            # Noise alone lengthens the gap, by an amount that grows with the dimension.
            noise = pooled.sum() * (1 / len(before) + 1 / len(after))
            live = max(1, np.count_nonzero(pooled))
            size, parts = np.sqrt(max(0, gap @ gap - noise) * live / pooled.sum()), gap**2
    parts, moves = parts.clip(0), gap if kind == "mean" else new - old
    largest = [j for j in np.argsort(-parts, kind="stable")[:_MOST_VARIABLES].tolist() if parts[j]]
    return {
        "size": 0.0 if np.isnan(size) else float(size),
        "variables": tuple(names[j] for j in largest),
        "shares": tuple((parts[largest] / parts.sum()).tolist()),
        "directions": tuple(1 if moves[j] > 0 else -1 for j in largest),
    }
