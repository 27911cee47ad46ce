"""Choose a scan's windows, from how long it is to run and how many rows there are to learn from."""

import math
from collections.abc import Iterable

from gsr._arguments import as_count, as_real, as_windows
from gsr._scans.centred import Centred
from gsr._scans.multiscale import FEWEST_ROWS, RIGHT_PARTS, Multiscale
from gsr._scans.scanner import Scanner

# A change that takes over a fifth of the run length to show is hardly told from a false alarm.
_SPANS_PER_RUN = 5
# Default windows are those that suit a table of some length. They must slide along the reference,
# so that length is at most the reference's over this. Nor is it over this share of a run length.
_REFERENCE_OVER_TABLE = 2.5
_SHARE_OF_RUN = 0.75
# A longer default window adds delay, and little power.
_LONGEST_DEFAULT = 100
# A shorter window has little power, so it may take a third of a table's rows, and not a quarter.
_SHORT_WINDOW = 15
# A shorter window is not worth adding beside a longer one.
_SHORTEST_EXTRA = 5


def choose_scanner(
    scan: str,
    windows: int | Iterable[int] | None,
    horizon: int | None,
    arl: float | None,
    reference_rows: float,
) -> Scanner:
    """The `scan` with the user's `windows`, or else with the longest that fit its run.

    The run is a `horizon` or an `arl`, and the other is None. Windows must also fit the reference,
    for which a Gaussian calibration gives infinite `reference_rows`.
    """
    if scan == "multiscale":
        if windows is not None:
            raise ValueError(f"scan='multiscale' chooses its own windows, got windows={windows!r}")
        return Multiscale(_right_parts(horizon, arl, reference_rows))
    if scan != "centred":
        raise ValueError(f"scan must be 'centred' or 'multiscale', got {scan!r}")
    if windows is not None:
        return Centred(as_windows(windows))
    if reference_rows == math.inf:
        raise TypeError("give windows, such as [10, 20, 40], or scan='multiscale'")
    # Even the shortest window, n = 2, needs a horizon of 2n and a run length of 4n.
    rows: float
    if arl is None:
        rows = as_count(horizon, "horizon", 4)
    else:
        rows = _SHARE_OF_RUN * as_real(arl, "arl", 8)
    return Centred(default_windows(min(rows, reference_rows / _REFERENCE_OVER_TABLE)))


def default_windows(rows: float) -> tuple[int, ...]:
    """Up to three half-widths that double, for a table of so many `rows`.

    The longest is about a quarter of the rows.
    """
    for_short_table = min(rows / 3, _SHORT_WINDOW)
    longest = min(max(rows / 4, for_short_table), _LONGEST_DEFAULT)
    longest = max(2, int(longest))
    shorter = [n for n in (longest // 4, longest // 2) if n >= _SHORTEST_EXTRA]
    return (*shorter, longest)


def _right_parts(horizon: int | None, arl: float | None, reference_rows: float) -> tuple[int, ...]:
    """The multiscale scan's right parts whose whole window fits the run, and half the reference."""
    span: float
    if arl is None:
        span = as_count(horizon, "horizon", FEWEST_ROWS)
    else:
        span = max(FEWEST_ROWS, as_real(arl, "arl", 2 * FEWEST_ROWS) / _SPANS_PER_RUN)
    span = min(span, reference_rows / 2)
    if span < FEWEST_ROWS:
        raise ValueError(
            f"reference needs at least {2 * FEWEST_ROWS} rows for this scan, got {reference_rows}"
        )
    # A learnt scan winsorises, so one row alone is never evidence.
    shortest = 1 if reference_rows == math.inf else 2
    return tuple(n for n in RIGHT_PARTS if shortest <= n <= span / 2)
