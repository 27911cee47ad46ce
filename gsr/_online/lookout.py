"""The quick first look at each row of a live stream, which spares most rows a full decision."""

import math

from gsr._noise.adjustment import Adjustment
from gsr._noise.row_adjuster import RowAdjuster
from gsr._online.centred_screen import CentredScreen
from gsr._online.multiscale_screen import MultiscaleScreen
from gsr._online.regime import Recent
from gsr._online.sensor_screen import SensorScreen
from gsr._types import Floats


class Lookout:
    """It adjusts and screens each row, beginning with `recent` ones that suffice for a test."""

    def __init__(self, recent: Recent) -> None:
        calibration, adjustment = recent.calibration, recent.adjustment
        sensors = calibration.sensors
        self._adjuster = None
        if isinstance(adjustment, Adjustment):
            self._adjuster = RowAdjuster(adjustment, recent.rows)
        centred = calibration.scan == "centred"
        self._screen = CentredScreen(calibration) if centred else MultiscaleScreen(calibration)
        self._sensor_screen = SensorScreen(sensors, recent.readings) if sensors else None
        self._longest_wait = calibration.scanner.longest_wait
        self._rows_since_possible_crossing = math.inf
        adjusted = adjustment.adjust(recent.rows)
        settled = max(0, len(adjusted) - self._longest_wait - 1)
        self._screen.fill(adjusted[:settled])
        for row in adjusted[settled:]:
            self._screen_row(row)
        # What `push` would have said of the last of those rows.
        self.may_alarm_at_start = self._rows_since_possible_crossing <= self._longest_wait or bool(
            self._sensor_screen and self._sensor_screen.may_cross_at_start
        )

    def push(self, row: Floats, reading: Floats) -> bool:
        """Take a row, and say whether a test might cross here, or an alarm might be waiting.

        The `reading` is the row as it came, which differs only if it had missing cells.
        """
        self._screen_row(self._adjuster.push(row) if self._adjuster else row)
        if self._sensor_screen and self._sensor_screen.push(reading):
            return True
        return self._rows_since_possible_crossing <= self._longest_wait

    def _screen_row(self, adjusted: Floats) -> None:
        if self._screen.push(adjusted):
            self._rows_since_possible_crossing = 0
        else:
            self._rows_since_possible_crossing += 1
