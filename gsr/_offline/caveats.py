"""What the user should know about a search's result."""

import math

import numpy as np

from gsr._noise.dependence import dependence_score
from gsr._offline.fit import VARIANCE, Fit
from gsr._offline.wandering import PROMISED_PHI, creeps
from gsr._warnings import (
    DataWarning,
    DependenceWarning,
    ShortTableWarning,
    TrendWarning,
    VolatilityWarning,
)

# The tests allow for mild dependence, so only this many standard errors of it earn a warning.
_BEYOND_DOUBT = 5
# Changes of variance soak up most of any bursts, so beside a doubtful one a hint of more is enough.
_BEYOND_CHANCE, _A_HINT, _DOUBTFUL_P = 3, 1.25, 1e-6
# The orders of the rows, for each 1 / alpha, that it takes for a perfect split to stand out.
_ORDERS_NEEDED = 2000
_REMEDY = "calibrate on a quiet reference stretch (gsr.calibrate_on, or --reference)"


def caveat(
    fit: Fit, wanderers: list[str | int], longest: int, alpha: float, overruled: float
) -> DataWarning | None:
    """`overruled` is the smallest p-value that the permutation test refused to confirm."""
    if wanderers:
        return TrendWarning(
            f"strong serial dependence: {len(wanderers):,} variable(s) wander or follow a trend, "
            f"{wanderers[:10]}, so alpha does not hold and only the steps that stand out are "
            "reported. For prices or totals, scan log returns or differences; otherwise remove "
            f"the trend, leave those variables out, or {_REMEDY}"
        )
    if len(fit.edges) == 2:
        return _why_empty(fit, alpha, overruled)
    if creeps(fit):
        return TrendWarning(
            "serial dependence may pass for changes: many small steps in a row go the same way, "
            "as they would on a trend. If the plot shows one, remove it or scan differences"
        )
    if dependence_score(fit.noise.innovations.standard(), longest) > _BEYOND_DOUBT:
        return DependenceWarning(
            "serial dependence remains, so changes may be invented or missed: the rows still "
            f"follow one another after adjustment. Remove trends and cycles, or {_REMEDY}"
        )
    surprises = fit.surprises[VARIANCE][fit.surprises.argmax(axis=0) == VARIANCE]
    enough = _A_HINT if (surprises < -np.log(_DOUBTFUL_P)).any() else _BEYOND_CHANCE
    if len(surprises) and dependence_score(fit.leftovers[:, -1:], longest) > enough:
        return VolatilityWarning(
            "serial dependence may make false alarms likelier than alpha: between the changes "
            f"found, the variance still swells and fades. To treat that as normal, {_REMEDY}"
        )
    return None


def _why_empty(fit: Fit, alpha: float, overruled: float) -> DataWarning | None:
    """An empty result must not pass for a finding where hardly any change could have been found."""
    rows, advice = len(fit.rows), "n_changes=1, or --changes 1, gives the best split regardless"
    if math.comb(min(rows, 100), min(rows, 100) // 2) * alpha < _ORDERS_NEEDED:
        return ShortTableWarning(
            f"{rows} rows are so few that a huge change may not reach alpha={alpha:g}; {advice}"
        )
    if overruled < _DOUBTFUL_P**2:
        return ShortTableWarning(
            f"a large change rests on too few rows for shuffles to confirm at alpha={alpha:g}; "
            + advice
        )
    if np.median(fit.noise.phi) > PROMISED_PHI:
        return DependenceWarning(
            "strong serial dependence may hide changes: the rows hold only as much evidence as "
            f"{rows / np.median(fit.noise.inflation):,.0f} independent ones; {advice}"
        )
    return None
