"""The stretch of a stream that a scan is watching: from the start, or from the last alarm."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from gsr._calibration.calibration import Calibration
from gsr._noise.adjustment import Adjustment, NoAdjustment
from gsr._noise.new_noise import SETTLING_ROWS
from gsr._types import Floats


class Recent(NamedTuple):
    """All that the decision at one row depends on."""

    rows: Floats
    """Raw rows (count, d), from a `first_row_needed` on."""
    readings: Floats
    """The same as they came, with NaN where a cell was missing."""
    first: int
    """The number of the first. Those of the reference's rows are negative."""
    calibration: Calibration
    adjustment: Adjustment | NoAdjustment
    """These two allow for the seam, and for any change in the noise."""

    @property
    def last(self) -> int:
        return self.first + len(self.rows) - 1


@dataclass(frozen=True, eq=False)
class Regime:
    calibration: Calibration
    start: int
    """Its first row. That is negative if it begins with the reference's rows."""
    noise_rows: Floats | None = None
    """The rows since the alarm from which the noise was last measured."""

    @staticmethod
    def first(calibration: Calibration) -> "Regime":
        return Regime(calibration, start=-len(calibration.past_rows))

    def first_row_needed(self, row: int) -> int:
        """The oldest row that the decision at `row` depends on."""
        oldest_examined = row + 1 - self.calibration.rows_examined
        return self.start + self.calibration.adjustment.first_input(oldest_examined - self.start)

    def next_measurement(self, row: int) -> int | None:
        """The first row from `row` on at which the noise is measured anew, if there is one."""
        if self.start <= 0 or self.calibration.usual_noise is None:
            return None
        due = (self.start + count - 1 for count in SETTLING_ROWS)
        return next((number for number in due if number >= row), None)

    def measured_on(self, rows: Floats) -> "Regime":
        """The same regime, with its noise measured on these, its first `rows`."""
        return replace(self, noise_rows=rows)

    def recent(self, rows: Floats, first: int, readings: Floats | None = None) -> Recent:
        """Prepare `rows`, which begin at row `first` and hold at least one of the stream's."""
        calibration, adjustment = self._in_force
        past = self.calibration.past_model
        readings = rows if readings is None else readings
        if first < 0 and past and isinstance(adjustment, Adjustment):
            adjustment, rows = past.join(adjustment, rows, seam=-first)
        return Recent(rows, readings, first, calibration, adjustment)

    @cached_property
    def _in_force(self) -> tuple[Calibration, Adjustment | NoAdjustment]:
        calibration = self.calibration
        adjustment, usual_noise = calibration.adjustment, calibration.usual_noise
        if self.noise_rows is not None and usual_noise and isinstance(adjustment, Adjustment):
            adjustment, frozen = usual_noise.refit(adjustment, self.noise_rows)
            calibration = calibration.with_frozen(frozen) if frozen else calibration
        return calibration, adjustment
