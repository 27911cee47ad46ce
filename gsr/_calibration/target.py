"""How rare false alarms should be, and how short paths tell whether they are."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from gsr._arguments import as_count, as_probability, as_real, as_windows
from gsr._scans.multiscale import FEWEST_ROWS, RIGHT_PARTS, Multiscale
from gsr._scans.scanner import Centred, Scanner

# Rarer alarms put the smallest window's thresholds beyond what float64 resolves.
_RAREST = 1e-10


@dataclass(frozen=True)
class Target:
    """Either P(an alarm within `horizon` rows) = `alpha`, or a mean run length of `arl`."""

    scanner: Scanner
    alpha: float
    horizon: int | None
    arl: float | None

    @property
    def settings(self) -> dict[str, Any]:
        """Those of a calibration that meets this target."""
        scan = {"scan": self.scanner.name, "windows": self.scanner.windows}
        return scan | {"alpha": self.alpha, "horizon": self.horizon, "arl": self.arl}

    @property
    def rows(self) -> float:
        """How many rows the promise covers."""
        return self.horizon or math.inf

    @property
    def row_rate(self) -> float:
        """Roughly, the false alarms wanted per row."""
        return 1 / self.arl if self.arl else -math.log1p(-self.alpha) / self.rows

    def early_rows(self, length: int) -> int:
        """The rows of a path after which false alarms come at a steady rate."""
        full = self.scanner.span
        return full + min(full // 4, (length - full) // 3)

    def excess(self, early: float, whole: float, length: int) -> float:
        """The rate of false alarms over the rate wanted.

        `early` and `whole` are the chances of an alarm in the early rows, and in all the rows,
        of a path. Beyond the path, alarms go on at the steady rate of its late rows.
        """
        if whole >= 1:
            return math.inf
        hazard = -math.log1p(-whole)
        if self.rows <= length:
            return hazard / -math.log1p(-self.alpha)
        settled = self.early_rows(length)
        rate = (hazard + math.log1p(-early)) / (length - settled)
        if not self.arl:
            return (hazard + rate * (self.rows - length)) / -math.log1p(-self.alpha)
        if rate <= 0:
            return 0
        early_run = settled - early * (settled - self.scanner.block) / 2
        return self.arl / (early_run + (1 - early) / -math.expm1(-rate))


def as_target(
    scan: str,
    windows: int | Iterable[int] | None,
    alpha: float,
    horizon: int | None,
    arl: float | None,
    reference: float = math.inf,
) -> Target:
    """Check what a calibration is asked for. A `reference` of so many rows limits its windows."""
    if (horizon is None) == (arl is None):
        raise ValueError(
            "give either horizon (the rows over which alpha is spent) or arl (the mean number "
            f"of rows to a false alarm), got horizon={horizon!r} and arl={arl!r}"
        )
    scanner = _scanner(scan, windows, horizon, arl, reference)
    longest = scanner.windows[-1]
    if reference < 3 * longest:
        raise ValueError(
            f"reference needs at least {3 * longest} rows for a window of {longest}, got "
            f"{reference}; use a longer reference or shorter windows"
        )
    target = Target(
        scanner,
        as_probability(alpha),
        None if horizon is None else as_count(horizon, f"horizon (window {longest})", 2 * longest),
        None if arl is None else as_real(arl, f"arl (window {longest})", 4 * longest),
    )
    if target.row_rate < _RAREST:
        asked = f"arl={arl:g} is too long" if arl else f"alpha={alpha:g} is too small"
        raise ValueError(
            f"{asked}: that is {target.row_rate:.1g} false alarms a row, and simulated paths "
            f"resolve no fewer than {_RAREST:g}"
        )
    return target


def _scanner(
    scan: str,
    windows: int | Iterable[int] | None,
    horizon: int | None,
    arl: float | None,
    reference: float,
) -> Scanner:
    if scan == "multiscale":
        if windows is not None:
            raise ValueError(f"scan='multiscale' chooses its own windows, got windows={windows!r}")
        if arl is None:
            rows = min(reference / 2, as_count(horizon, "horizon", FEWEST_ROWS))
        else:
            # A change that takes longer than this to show is hardly told from a false alarm.
            rows = min(reference / 2, max(FEWEST_ROWS, as_real(arl, "arl", 2 * FEWEST_ROWS) / 5))
        if rows < FEWEST_ROWS:
            raise ValueError(
                f"reference needs at least {2 * FEWEST_ROWS} rows for this scan, got {reference}"
            )
        # Once it is winsorised, one row alone is never evidence.
        parts = RIGHT_PARTS if reference == math.inf else RIGHT_PARTS[1:]
        return Multiscale(tuple(n for n in parts if 2 * n <= rows))
    if scan != "centred":
        raise ValueError(f"scan must be 'centred' or 'multiscale', got {scan!r}")
    if windows is None:
        if reference == math.inf:
            raise TypeError("give windows, such as [10, 20, 40], or scan='multiscale'")
        span = as_count(horizon, "horizon", 4) if arl is None else as_real(arl, "arl", 8) * 0.75
        windows = default_windows(min(reference / 2.5, span))
    return Centred(as_windows(windows))


def default_windows(rows: float) -> tuple[int, ...]:
    """Up to three windows that double. The last is about a quarter of `rows`, up to 100."""
    longest = max(2, int(min(100, max(rows / 4, min(rows / 3, 15)))))
    return (*(n for n in (longest // 4, longest // 2) if n >= 5), longest)
