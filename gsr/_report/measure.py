"""How large a change is, and which variables carry it."""

import numpy as np

from gsr._inputs import Floats


def measure(before: Floats, after: Floats, kind: str) -> tuple[float, Floats]:
    """The size of a change, and each variable's contribution to it."""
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
    return 0.0 if np.isnan(size) else float(size), parts.clip(0)
