"""Watch a stream, one row at a time."""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gsr._calibration import storage
from gsr._calibration.calibration import Calibration, as_calibration, from_fields, to_fields
from gsr._calibration.columns import column_order, names_from
from gsr._inputs import LARGEST, Floats, as_numbers, require_finite
from gsr._online.alarm import decide
from gsr._online.screen import Screen
from gsr._report.change import Change


class Detector:
    """The paper's Algorithm 2, with O(d) work for each row and window, in constant memory.

    After an alarm the detector forgets the past, so one change gives one report. Each window
    resumes once it has refilled, after twice its half-width in rows.

    Constant columns are left out of the count of variables. A constant stretch raises one alarm
    as it begins and one as it ends.

    Parameters
    ----------
    calibration : Calibration
        From :func:`calibrate` or :func:`calibrate_on`.

    Examples
    --------
    >>> import gsr
    >>> X = np.random.default_rng(0).standard_normal((100, 10))
    >>> X[60:] += 2
    >>> detector = Detector(gsr.calibrate(10, [10, 20], arl=100_000, rng=0))
    >>> [(change.index, change.kind) for row in X if (change := detector.update(row))]
    [(60, 'mean')]
    """

    def __init__(self, calibration: Calibration) -> None:
        self._calibration = as_calibration(calibration)
        thresholds = calibration.screening_thresholds()
        self._screen = Screen(calibration.dim, calibration.windows, thresholds)
        self._rows: deque[Floats] = deque(maxlen=calibration.most_rows_needed())
        self._seen = 0
        self._restart()

    @property
    def calibration(self) -> Calibration:
        """The calibration in use."""
        return self._calibration

    @property
    def rows_seen(self) -> int:
        """How many rows have been accepted, which is also the position of the next."""
        return self._seen

    def update(self, row: ArrayLike) -> Change | None:
        """Take the next row, and return a :class:`Change` if it raises an alarm.

        Parameters
        ----------
        row : array or Series of shape (d,)
            A Series is matched by name to a calibration that has column names.

        Raises
        ------
        ValueError
            For NaN, infinity or a wrong shape. The detector is then as it was.
        """
        values, names = self._checked(row)
        self._seen += 1
        if not self._push(values):
            return None
        change = decide(self._calibration, self._needed_rows(), self._seen - 1, names)
        if change:
            self._restart()
        return change

    def save(self, path: storage.PathLike) -> None:
        """Write the calibration and the state to a file, which is replaced whole or not at all."""
        storage.save(path, "Detector", self._fields())

    @staticmethod
    def load(path: storage.PathLike) -> "Detector":
        """Read a saved detector, which goes on exactly as the original would."""
        return storage.load(path, "Detector", _restored)

    def _fields(self) -> storage.Fields:
        state = {"rows": self._needed_rows(), "rows_seen": self._seen, "start": self._start}
        return to_fields(self._calibration) | state

    def _restart(self) -> None:
        self._start = self._seen
        self._rows.clear()
        self._screen.clear()
        self._adjust = self._calibration.adjusted_stream()

    def _push(self, row: Floats) -> bool:
        self._rows.append(row)
        return any([self._screen.push(ready) for ready in self._adjust(row)])

    def _needed_rows(self) -> Floats:
        count = self._seen - self._calibration.first_row_needed(self._start, self._seen - 1)
        rows = list(self._rows)[len(self._rows) - count :]
        return np.array(rows).reshape(count, self._calibration.dim)

    def _checked(self, row: Any) -> tuple[Floats, tuple[str, ...] | None]:
        """Return a private float64 copy of the row, and the names of its variables."""
        dim, names = self._calibration.dim, self._calibration.columns
        if type(row) is not np.ndarray or row.shape != (dim,) or row.dtype.kind != "f":
            given = names_from(row.index) if hasattr(row, "iloc") and row.ndim == 1 else None
            row = np.atleast_1d(as_numbers(row, "row"))
            order = column_order(self._calibration, given)
            if row.shape != (dim,):
                hint = "; give update one row at a time, or use detect" if row.ndim > 1 else ""
                raise ValueError(f"row must have shape ({dim},), got shape {row.shape}{hint}")
            row, names = row[order], names or given
        values = row.astype(float)
        # One product stands in for a test of each value: NaN and infinity both fail it.
        if not np.vdot(values, values) <= LARGEST**2:
            require_finite(values[None], "the stream", None, names, self._seen)
        return values, names


def _restored(fields: storage.Fields) -> Detector:
    detector = Detector(from_fields(fields))
    for row in fields["rows"]:
        detector._push(row)
    detector._seen, detector._start = fields["rows_seen"], fields["start"]
    if not np.array_equal(detector._needed_rows(), fields["rows"]):
        raise ValueError("its rows do not match its position in the stream")
    return detector
