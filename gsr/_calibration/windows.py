"""Choose a scan's windows, from how long it is to run and how many rows there are to learn from."""

import math
from collections.abc import Iterable

from gsr._arguments import as_count, as_real, as_windows
from gsr._scans.centred import Centred
from gsr._scans.multiscale import FEWEST_ROWS, RIGHT_PARTS, Multiscale
from gsr._scans.scanner import Scanner

# A change that takes over a fifth of the run length to show is hardly told from a false alarm.
_SPANS_PER_RUN = 5
# A default window must slide along the reference, and leave a run length room for two spans. So it
# is chosen for a table this many times shorter than the reference, or this share of the run length.
_REFERENCE_OVER_TABLE, _SHARE_OF_RUN = 2.5, 0.75
# Longer default windows than the first add delay and little power. One under the second has little
# power, so a short table may give it a third of its rows. An extra one under the third has none.
_LONGEST_DEFAULT, _SHORT_WINDOW, _SHORTEST_EXTRA = 100, 15, 5


def choose_scanner(
    scan: str,
    windows: int | Iterable[int] | None,
    horizon: int | None,
    arl: float | None,
    reference_rows: float,
) -> Scanner:
    """One of `horizon` and `arl` is given. Without a reference, `reference_rows` is infinite."""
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
    # The least values here are those that the shortest window, of 2, needs.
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
