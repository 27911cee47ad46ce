"""The steps of `detect(X)`, in order."""

import math
from collections.abc import Sequence

import numpy as np

from gsr._inputs import Floats
from gsr._noise.dependence import EVIDENT, dependence
from gsr._noise.hampel import hampel, step_proof_scale
from gsr._offline.describe import describe
from gsr._offline.fit import Fit
from gsr._offline.search import exactly, search
from gsr._offline.seeded import SeededSplits
from gsr._offline.shuffles import order_matters
from gsr._offline.wandering import WanderingFit, wandering_variables
from gsr._report.change import Change
from gsr._warnings import (
    DataWarning,
    DependenceWarning,
    ShortTableWarning,
    TrendWarning,
    VolatilityWarning,
)

# A shorter run of odd rows is taken for outliers.
SHORTEST_SEGMENT = 5
# The tests allow for mild dependence, so only this many standard errors of it earn a warning.
_BEYOND_DOUBT = 5
# The orders of the rows, for each 1 / alpha, that it takes for a perfect split to stand out.
_ORDERS_NEEDED = 2000
_REMEDY = "calibrate on a quiet reference stretch (gsr.calibrate_on, or --reference)"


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
    unsplit = np.array([0, len(rows)])

    fit = search(Fit(clean, unsplit), splits, alpha)
    if wanderers := [names[j] for j in wandering_variables(fit, alpha)]:
        fit = search(WanderingFit.at_jumps(fit, alpha), splits, alpha)
    if n_changes is not None:
        fit = exactly(n_changes, fit, shortest)
    elif len(fit.edges) > 2:
        varying = rows[:, np.ptp(rows, axis=0) > 0]
        if not order_matters(varying, splits, alpha, rng, progress):
            fit = fit.with_edges(unsplit)

    changes = (
        list(describe(clean, fit, shortest, windows, alpha, names)) if len(fit.edges) > 2 else []
    )
    return changes, _caveat(fit, wanderers, windows[-1], alpha)


def _caveat(fit: Fit, wanderers: list[str | int], longest: int, alpha: float) -> DataWarning | None:
    rows = len(fit.rows)
    if wanderers:
        return TrendWarning(
            f"strong serial dependence: {len(wanderers):,} variable(s) wander or follow a trend, "
            f"{wanderers[:10]}, so alpha does not hold and only the steps that stand out are "
            "reported. For prices or totals, scan log returns or differences; otherwise remove "
            f"the trend, leave those variables out, or {_REMEDY}"
        )
    if len(fit.edges) == 2:
        if rows > 100 or math.comb(rows, rows // 2) * alpha > _ORDERS_NEEDED:
            return None
        return ShortTableWarning(
            f"{rows} rows are so few that even a huge change may not reach alpha={alpha:g}; "
            "n_changes=1, or --changes 1, gives the best split regardless"
        )
    if dependence(fit.noise.innovations.standard(), longest) > _BEYOND_DOUBT:
        return DependenceWarning(
            "serial dependence remains, so changes may be invented or missed: the rows still "
            f"follow one another after adjustment. Remove trends and cycles, or {_REMEDY}"
        )
    if dependence(fit.leftovers[:, -1:], longest) > EVIDENT + 1:
        return VolatilityWarning(
            "serial dependence may make false alarms likelier than alpha: between the changes "
            f"found, the variance still swells and fades. To treat that as normal, {_REMEDY}"
        )
    return None
