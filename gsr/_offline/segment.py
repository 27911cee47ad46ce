"""The steps of `detect(X)`, in order."""

from collections.abc import Sequence

import numpy as np

from gsr._offline.caveats import caveat
from gsr._offline.describe import describe
from gsr._offline.fit import Fit
from gsr._offline.hampel import hampel, step_proof_scale
from gsr._offline.outstanding import OutstandingFit
from gsr._offline.search import exactly, search
from gsr._offline.seeded import SeededSplits
from gsr._offline.shuffles import order_matters
from gsr._offline.wandering import wandering_variables
from gsr._report.change import Change
from gsr._types import Floats
from gsr._warnings import DataWarning

# A shorter run of odd rows is winsorised, as outliers.
SHORTEST_SEGMENT = 5


def segment(
    rows: Floats,
    names: Sequence[str | int],
    *,
    narrowest: int,
    windows: tuple[int, ...],
    alpha: float,
    n_changes: int | None,
    rng: np.random.Generator,
    progress: bool | None,
) -> tuple[list[Change], DataWarning | None]:
    """The changes, and what the user should know. No interval under `narrowest` rows is split."""
    shortest = min(SHORTEST_SEGMENT, narrowest // 2)
    clean = hampel(rows, shortest)
    scales = step_proof_scale(clean)
    live = np.flatnonzero(scales).tolist()
    if not live:
        if n_changes:
            raise ValueError(
                f"every column of X is constant, so it has no best {n_changes} changes"
            )
        return [], None
    clean = np.ascontiguousarray((clean - clean[0])[:, live] / scales[live])
    names = [names[j] for j in live]
    splits = SeededSplits(len(rows), len(live), shortest, narrowest)
    unsplit, overruled = np.array([0, len(rows)]), 1.0

    fit = search(Fit(clean, unsplit), splits, alpha)
    if wanderers := [names[j] for j in wandering_variables(fit, alpha)]:
        fit = search(OutstandingFit.at_jumps(fit, alpha), splits, alpha)
    if n_changes is not None:
        fit = exactly(n_changes, fit, shortest)
    elif len(fit.edges) > 2:
        varying = rows[:, np.ptp(rows, axis=0) > 0]
        if not order_matters(varying, splits, alpha, rng, progress):
            fit, overruled = fit.with_edges(unsplit), fit.p_values.min()

    changes = describe(clean, fit, shortest, windows, alpha, names) if len(fit.edges) > 2 else []
    return list(changes), caveat(fit, wanderers, windows[-1], alpha, overruled)
