"""The settings of a detector: frozen, and apart from its running state."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np

from gsr._calibration import storage
from gsr._noise.adjustment import Adjustment, NoAdjustment
from gsr._scans.multiscale import Multiscale, Scores
from gsr._scans.ratios import TRUSTED_ERROR
from gsr._scans.scanner import Centred, Crossing, Scan, Scanner
from gsr._theory.laws import CriticalValues
from gsr._types import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Calibration:
    """Thresholds for a scan, with whatever was learnt from data to make them hold.

    Get one from :func:`calibrate`, :func:`calibrate_on` or :meth:`load`, not by calling the class.
    """

    dim: int
    """The number of variables."""
    scan: Scan
    """Either "centred" or "multiscale"."""
    windows: tuple[int, ...]
    """The half-widths, shortest first; in a multiscale scan, the lengths of the right parts."""
    alpha: float
    """The probability of a false alarm within `horizon` rows."""
    horizon: int | None
    """The rows over which `alpha` is spent, unless `arl` was given."""
    arl: float | None
    """The mean number of rows until a false alarm, unless `horizon` was given."""
    method: str
    """The source of the paths, "gaussian", "reference" or "permutation"."""
    paths: int
    """How many paths were simulated."""
    error: float
    """The Monte Carlo standard error of the false-alarm rate, as a fraction of that rate."""
    columns: tuple[str, ...] | None = field(repr=False)
    """The variables' names, if it was learnt from a DataFrame that has any."""

    # Ever stricter thresholds (rung, window, test), starting with those in force, and each
    # rung's rate of false alarms over the rate asked for. P-values are read off them.
    _ladder: Floats = field(repr=False)
    _rates: Floats = field(repr=False)
    _adjustment: Adjustment | NoAdjustment = field(repr=False)

    @property
    def thresholds(self) -> dict[int, CriticalValues | Scores]:
        """The :class:`CriticalValues` of each window.

        A multiscale scan has thresholds on its scores, with a fourth field, `sparse`.
        """
        rows = zip(self.windows, self._ladder[0].tolist(), strict=True)
        return {n: self.scanner.values(*values) for n, values in rows}

    def save(self, path: storage.PathLike) -> None:
        """Write the calibration to a file, which is replaced whole or not at all."""
        storage.save(path, "Calibration", to_fields(self))

    @staticmethod
    def load(path: storage.PathLike) -> "Calibration":
        """Read a saved calibration. A damaged or newer file raises ValueError."""
        return storage.load(path, "Calibration", from_fields)

    # What a scan asks. The API reference leaves these out: they are not for users.

    @cached_property
    def scanner(self) -> Scanner:
        return (Centred if self.scan == "centred" else Multiscale)(self.windows)

    def adjustment(self) -> Adjustment | NoAdjustment:
        """What is done to rows before they are scanned. They must begin at a `first_row_needed`."""
        return self._adjustment

    def first_row_needed(self, start: int, row: int) -> int:
        """The oldest row that the decision at `row` depends on, in a scan begun at `start`."""
        oldest = row + 1 - self.scanner.span - self.scanner.patience
        return start + self._adjustment.first_input(oldest - start)

    def most_rows_needed(self) -> int:
        """How many rows one decision can depend on."""
        return self.scanner.span + self.scanner.patience + self._adjustment.lookback

    def screening_thresholds(self) -> Floats:
        """The thresholds (window, test), lowered by more than running sums can be wrong."""
        return self._ladder[0] * (1 - 10 * TRUSTED_ERROR)

    def crossings(self, adjusted: Floats) -> Iterator[Crossing]:
        """The tests that cross their thresholds at the last of these rows."""
        return self.scanner.crossings(adjusted, self._ladder[0], self.method == "gaussian")

    def scan_p_value(self, window: int, test: int, value: float) -> float:
        """The chance that a scan without a change sees anything as extreme as this value."""
        rungs = self._ladder[:, self.windows.index(window), test]
        usable = np.isfinite(rungs) & (self._rates > 0)
        log_rate = np.interp(value, rungs[usable], np.log(self._rates[usable]))
        return float(-np.expm1(np.exp(min(log_rate, 0)) * np.log1p(-self.alpha)))


def as_calibration(value: object) -> Calibration:
    """Return `value` if it is a calibration."""
    if not isinstance(value, Calibration):
        raise TypeError(
            "calibration must come from calibrate, calibrate_on or Calibration.load, "
            f"got {type(value).__name__}"
        )
    return value


def to_fields(calibration: Calibration) -> storage.Fields:
    """Flatten a calibration into plain values and arrays."""
    flat = {f.name.lstrip("_"): getattr(calibration, f.name) for f in fields(calibration)}
    adjustment = flat.pop("adjustment")
    return flat | vars(adjustment)


def from_fields(flat: storage.Fields) -> Calibration:
    """Undo `to_fields`."""
    # Format 1 knew only the centred scan.
    flat = {"scan": "centred", "block": 2 * flat["windows"][0]} | flat
    adjustment: Adjustment | NoAdjustment = NoAdjustment()
    if flat["method"] != "gaussian":
        adjustment = Adjustment(
            **{f.name: flat[f.name] for f in fields(Adjustment) if f.name in flat}
        )
    flat |= {
        "windows": tuple(flat["windows"]),
        "columns": flat["columns"] and tuple(flat["columns"]),
        "adjustment": adjustment,
    }
    loaded = Calibration(**{f.name: flat[f.name.lstrip("_")] for f in fields(Calibration)})
    if flat["ladder"].shape != (len(flat["rates"]), len(loaded.windows), len(loaded.scanner.tests)):
        raise ValueError("its thresholds do not match its windows")
    return loaded
