"""What a detector reports."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Change:
    """One change: the best estimate of what happened, and the alarm that revealed it.

    The paper's Algorithm 2 would report a change of kind `statistic` at row
    ``detected_at - window + 1``.
    """

    index: int
    """The best estimate of the first row of the new regime."""
    kind: str
    """The best estimate of what changed, "mean", "var_up" or "var_down". If the first new row
    raised the alarm by itself, there is little to tell "mean" from "var_up"."""
    detected_at: int
    """The row that raised the alarm."""
    size: float
    """The length of a shift in standard deviations, ‖δ‖/σ, or the variance after over the
    variance before; after :func:`calibrate_on`, that is the variance of the adjusted rows.
    It rests on the rows up to the alarm, so it overstates changes that were
    only just detected. It is infinite after a constant stretch."""
    p_value: float
    """The probability that a scan without a change sees, within the horizon, anything as extreme
    as the ratio that raised the alarm. With `arl`, the horizon is the one in which false alarms
    have probability `alpha`. Values beyond the calibration's reach are rounded up to it: about
    ``alpha / 1e6`` for Gaussian paths and ``alpha / 64`` for resampled ones."""
    variables: tuple[str | int, ...]
    """Up to five variables that contributed most, largest first, by name or else position."""
    shares: tuple[float, ...]
    """The fraction of the change that each of `variables` accounts for."""
    window: int
    """The window whose ratio crossed its threshold; the shortest, if several did."""
    statistic: str
    """The first of its ratios "mean", "var_up" and "var_down" that crossed."""
    value: float
    """That ratio's value."""
    threshold: float
    """The threshold that it crossed."""
    label: Any = field(default=None, compare=False)
    """The index label of row `index`, if :func:`detect` was given a DataFrame or Series."""
    detected_label: Any = field(default=None, compare=False)
    """Likewise for row `detected_at`."""
