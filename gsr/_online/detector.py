"""Watch a stream, one row at a time."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gsr._calibration import storage
from gsr._calibration.calibration import Calibration, as_calibration, from_fields, to_fields
from gsr._calibration.columns import column_order, names_from
from gsr._io.frames import as_row
from gsr._io.table import LARGEST, as_numbers, require_finite
from gsr._online.alarm import decide
from gsr._online.screen import screen_for
from gsr._report.change import Change
from gsr._types import Floats


class Detector:
    """Scan a live stream, with O(d) work for each row and window, in constant memory.

    After an alarm the detector forgets the past, so one change gives one report. Each window
    resumes once it has refilled, after twice its half-width in rows. A multiscale scan resumes
    after 16 rows, and may hold an alarm for up to 4 to tell a shift from a change of variance.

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
        # The state is the rows, in a ring with one place to spare, and the position: the first
        # row since the last alarm, and the next row. Everything else can be rebuilt from those.
        self._ring: list[Any] = [None] * (calibration.most_rows_needed() + 1)
        self._position = 0, 0
        self._watch: _Watch | None = None

    def __repr__(self) -> str:
        c, (start, seen) = self._calibration, self._position
        target = f"arl={c.arl:g}" if c.arl else f"alpha={c.alpha:g}, horizon={c.horizon}"
        return (
            f"<Detector: dim={c.dim}, scan={c.scan!r}, windows={c.windows}, {target}, "
            f"rows_seen={seen}, last alarm: {f'row {start - 1}' if start else 'none'}>"
        )

    @property
    def calibration(self) -> Calibration:
        """The calibration in use."""
        return self._calibration

    @property
    def rows_seen(self) -> int:
        """How many rows have been accepted, which is also the position of the next."""
        return self._position[1]

    def update(self, row: ArrayLike) -> Change | None:
        """Take the next row, and return a :class:`Change` if it raises an alarm.

        Parameters
        ----------
        row : array of shape (d,), Series, dict or table of one row
            A row with names is matched by them to a calibration that has column names.

        Raises
        ------
        ValueError
            For NaN, infinity or a wrong shape. The detector is then as it was, and likewise
            after an interrupt.
        """
        values, names = self._checked(row)
        start, seen = self._position
        try:
            watch = self._watch = self._watch or _Watch(self._calibration, self._rows(start, seen))
            self._ring[seen % len(self._ring)] = values
            change = None
            if watch.push(values):
                change = decide(self._calibration, self._rows(start, seen + 1), seen, names)
            if change:
                self._position, self._watch = (seen + 1, seen + 1), None
            else:
                self._position = start, seen + 1
            return change
        except BaseException:  # such as Ctrl-C: the caller has no answer, so the row never came
            self._position, self._watch = (start, seen), None
            raise

    def save(self, path: storage.PathLike) -> None:
        """Write the calibration and the state to a file, which is replaced whole or not at all."""
        start, seen = self._position
        state = {"rows": self._rows(start, seen), "rows_seen": seen, "start": start}
        storage.save(path, "Detector", to_fields(self._calibration) | state)

    @staticmethod
    def load(path: storage.PathLike) -> "Detector":
        """Read a saved detector, which goes on exactly as the original would."""
        return storage.load(path, "Detector", _restored)

    def _rows(self, start: int, seen: int) -> Floats:
        """The rows that a decision needs, once `seen` rows have come."""
        needed = range(self._calibration.first_row_needed(start, seen - 1), seen)
        rows = [self._ring[row % len(self._ring)] for row in needed]
        return np.array(rows).reshape(len(rows), self._calibration.dim)

    def _checked(self, row: Any) -> tuple[Floats, tuple[str, ...] | None]:
        """Return a private float64 copy of the row, and the names of its variables."""
        dim, names = self._calibration.dim, self._calibration.columns
        if type(row) is not np.ndarray or row.shape != (dim,) or row.dtype.kind != "f":
            row = as_row(row, names or ())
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
            require_finite(values[None], "the stream", None, names, self.rows_seen)
        return values, names


class _Watch:
    """Adjust and screen each row. A doubt lasts as long as an alarm may wait."""

    def __init__(self, calibration: Calibration, rows: Floats) -> None:
        self._adjust, self._screen = calibration.adjustment().stream(), screen_for(calibration)
        self._patience, self._quiet = calibration.scanner.patience, math.inf
        for row in rows:
            self.push(row)

    def push(self, row: Floats) -> bool:
        for ready in self._adjust(row):
            self._quiet = 0 if self._screen.push(ready) else self._quiet + 1
        return self._quiet <= self._patience


def _restored(fields: storage.Fields) -> Detector:
    detector = Detector(from_fields(fields))
    rows, (start, seen) = fields["rows"], (fields["start"], fields["rows_seen"])
    needed = range(detector.calibration.first_row_needed(start, seen - 1), seen)
    if rows.shape != (len(needed), detector.calibration.dim):
        raise ValueError("its rows do not match its position in the stream")
    for number, row in zip(needed, rows, strict=True):
        detector._ring[number % len(detector._ring)] = row
    detector._position = start, seen
    return detector
