"""Watch a stream, one row at a time."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gsr._calibration import storage
from gsr._calibration.calibration import Calibration, as_calibration, from_fields, to_fields
from gsr._io.table import LARGEST, SMALLEST, Table, as_one_row, require_squarable
from gsr._online.alarm import decide
from gsr._online.columns import column_order
from gsr._online.lookout import Lookout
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
        # The state is the recent rows and the position. The lookout can be rebuilt from those.
        # Row k lies at k modulo the ring's length. One place is spare, so that an update which is
        # interrupted has overwritten nothing that is needed.
        self._ring: list[Any] = [None] * (calibration.most_rows_needed() + 1)
        self._position = 0, 0  # the first row since the last alarm, and the next row
        self._lookout: Lookout | None = None

    def __copy__(self) -> "Detector":
        """A detector that goes on independently. Stored rows never change, so they are shared."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin._ring = list(self._ring)
        twin._lookout = None
        return twin

    def __repr__(self) -> str:
        c = self._calibration
        start, seen = self._position
        target = f"arl={c.arl:g}" if c.arl else f"alpha={c.alpha:g}, horizon={c.horizon}"
        last_alarm = f"row {start - 1}" if start else "none"
        return (
            f"<Detector: dim={c.dim}, scan={c.scan!r}, windows={c.windows}, {target}, "
            f"rows_seen={seen}, last alarm: {last_alarm}>"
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
        values, names = self._as_values(row)
        self._require_squarable(values, names)
        start, seen = self._position
        try:
            if self._lookout is None:
                self._lookout = Lookout(self._calibration, self._rows(start, seen))
            self._ring[seen % len(self._ring)] = values
            change = None
            if self._lookout.push(values):
                change = decide(self._calibration, self._rows(start, seen + 1), seen, names)
            if change:
                self._position = seen + 1, seen + 1  # Forget the past.
                self._lookout = None
            else:
                self._position = start, seen + 1
            return change
        except BaseException:  # such as Ctrl-C: the caller has no answer, so the row never came
            self._position, self._lookout = (start, seen), None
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
        """The rows (count, d) that a decision needs, once `seen` rows have come."""
        needed = _row_numbers(self._calibration, start, seen)
        rows = [self._ring[number % len(self._ring)] for number in needed]
        return np.array(rows).reshape(len(rows), self._calibration.dim)

    def _as_values(self, row: Any) -> tuple[Floats, tuple[str, ...] | None]:
        """A float64 copy of the row in the calibration's order, and its variables' names."""
        dim, names = self._calibration.dim, self._calibration.columns
        if type(row) is np.ndarray and row.shape == (dim,) and row.dtype.kind == "f":
            return row.astype(float), names  # the usual case, which must be quick
        table = as_one_row(row, dim, names or ())
        order = column_order(self._calibration, table)
        [values] = table.values
        if len(values) != dim:
            raise ValueError(f"row must have shape ({dim},), got shape {values.shape}")
        return values[order].astype(float), names or table.names

    def _require_squarable(self, values: Floats, names: tuple[str, ...] | None) -> None:
        """Refuse what :func:`detect` would, at the cost of one product for an ordinary row."""
        squared_length = np.vdot(values, values)
        start, seen = self._position
        if not squared_length <= LARGEST**2:  # NaN fails this too.
            require_squarable(Table(values[None], columns=names), "the stream", first_row=seen)
        elif squared_length < SMALLEST**2 and start == 0 and values.any():
            # One tiny row is as good as 0. It is a stream of nothing else that cannot be judged.
            rows = np.vstack([self._rows(start, seen), values])
            require_squarable(Table(rows), "the stream")


def _row_numbers(calibration: Calibration, start: int, seen: int) -> range:
    """The rows that the latest decision depends on, in a scan that began at `start`."""
    return range(calibration.first_row_needed(start, seen - 1), seen)


def _restored(fields: storage.Fields) -> Detector:
    """Undo `Detector.save`."""
    calibration = from_fields(fields)
    start, seen = fields["start"], fields["rows_seen"]
    needed = _row_numbers(calibration, start, seen)
    if fields["rows"].shape != (len(needed), calibration.dim):
        raise ValueError("its rows do not match its position in the stream")
    detector = Detector(calibration)
    for number, row in zip(needed, fields["rows"], strict=True):
        detector._ring[number % len(detector._ring)] = row
    detector._position = start, seen
    return detector
