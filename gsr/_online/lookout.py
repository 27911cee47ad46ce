"""The quick first look at each row of a live stream, which spares most rows a full decision."""

import math

from gsr._calibration.calibration import Calibration
from gsr._noise.adjustment import Adjustment
from gsr._noise.row_adjuster import RowAdjuster
from gsr._online.centred_screen import CentredScreen
from gsr._online.multiscale_screen import MultiscaleScreen
from gsr._types import Floats


class Lookout:
    """It adjusts and screens each row, beginning with those `rows` (count, d) that have come."""

    def __init__(self, calibration: Calibration, rows: Floats) -> None:
        adjustment = calibration.adjustment
        self._adjuster = RowAdjuster(adjustment) if isinstance(adjustment, Adjustment) else None
        centred = calibration.scan == "centred"
        self._screen = CentredScreen(calibration) if centred else MultiscaleScreen(calibration)
        self._longest_wait = calibration.scanner.longest_wait
        self._rows_since_possible_crossing = math.inf
        for row in rows:
            self.push(row)

    def push(self, row: Floats) -> bool:
        """Take a row, and say whether a test might cross here, or an alarm might be waiting."""
        # An adjuster holds back its first rows, and then gives them all at once.
        ready = self._adjuster.push(row) if self._adjuster else (row,)
        for adjusted in ready:
            if self._screen.push(adjusted):
                self._rows_since_possible_crossing = 0
            else:
                self._rows_since_possible_crossing += 1
        return self._rows_since_possible_crossing <= self._longest_wait
