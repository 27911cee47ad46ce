"""Watch a stream, one row at a time."""

import copy
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from gsr._calibration import storage
from gsr._calibration.calibration import Calibration, as_calibration, from_fields, to_fields
from gsr._io.table import LARGEST, SMALLEST, Table, as_batch, as_one_row, require_squarable
from gsr._online.alarm import decide
from gsr._online.blocks import warn_if_waiting
from gsr._online.columns import column_order, match_table
from gsr._online.imputation import (
    has_a_newcomer,
    held,
    imputed_row,
    imputed_start,
    is_too_long_a_dropout,
)
from gsr._online.lookout import Lookout
from gsr._online.regime import Recent, Regime
from gsr._report.change import Change
from gsr._types import Floats
from gsr._warnings import DataWarning, warn

Missing = Literal["error", "impute"]
Names = tuple[str, ...] | None


class Detector:
    """Scan a live stream, with O(d) work for each row and window, in constant memory.

    A learnt scan starts with its reference behind it, so a change can lie at row 0. After an alarm
    the detector forgets the past, and measures each variable's noise anew. So one change gives one
    report. Each window resumes once it has refilled, after twice its half-width in rows. A
    multiscale scan resumes after 16 rows, and may hold an alarm for up to 4 to tell a shift from a
    change of variance.

    Constant columns are left out of the count of variables. A constant stretch raises one alarm
    as it begins and one as it ends.

    Parameters
    ----------
    calibration : Calibration
        From :func:`calibrate` or :func:`calibrate_on`.
    missing : "error" or "impute"
        What a NaN does. With "impute", the cell is predicted from the rows before it and given
        some of their noise, by a rule that needs no seed. A row with a gap takes about twenty
        times as long. Whole rows may be missing too, up to a quarter of the rows since the scan
        began. After a longer dropout it starts afresh, with a warning.

    Examples
    --------
    >>> import gsr
    >>> X = np.random.default_rng(0).standard_normal((100, 10))
    >>> X[60:] += 2
    >>> detector = Detector(gsr.calibrate(10, [10, 20], arl=100_000, rng=0))
    >>> [(change.index, change.kind) for row in X if (change := detector.update(row))]
    [(60, 'mean')]
    """

    def __init__(self, calibration: Calibration, *, missing: Missing = "error") -> None:
        self._calibration = as_calibration(calibration)
        self._imputes = as_missing(missing) == "impute"
        # The state is the recent rows and the position. The lookout can be rebuilt from those.
        # Row k lies at k modulo a ring's length. One place is spare, so that an update which is
        # interrupted has overwritten nothing that is needed.
        length = calibration.rows_examined + calibration.adjustment.lookback + 1
        self._rows: list[Any] = [None] * length
        self._position = Regime.first(calibration), 0  # and the number of the next row
        _store(self._rows, self._position[0].start, calibration.past_rows)
        self._readings = list(self._rows)  # the rows as they came, before any were imputed
        self._lookout: Lookout | None = None

    def __copy__(self) -> "Detector":
        """A detector that goes on independently. Stored rows never change, so they are shared."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin._rows, twin._readings = list(self._rows), list(self._readings)
        twin._lookout = None
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """For pickles and deep copies, in which a lookout's views would part from their arrays."""
        return vars(self) | {"_lookout": None}

    def __repr__(self) -> str:
        c = self._calibration
        regime, seen = self._position
        target = f"arl={c.arl:g}" if c.arl else f"alpha={c.alpha:g}, horizon={c.horizon}"
        event = "last alarm or long dropout" if self._imputes else "last alarm"
        when = f"row {regime.start - 1}" if regime.start > 0 else "none"
        return (
            f"<Detector: dim={c.dim}, scan={c.scan!r}, windows={c.windows}, {target}, "
            f"rows_seen={seen}, {event}: {when}>"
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
            For infinity, a wrong shape, or a NaN that is not to be imputed. The detector is then
            as it was, and likewise after an interrupt.
        """
        return self._accept(*self._as_values(row))

    def update_many(self, rows: ArrayLike) -> list[Change]:
        """Take a batch of rows, and return the changes that :meth:`update` would, one by one.

        Parameters
        ----------
        rows : array or DataFrame of shape (count, d), or list of dict
            There may be none. Positions count from the start of the stream, not of the batch.

        Raises
        ------
        ValueError
            As in :meth:`update`. None of the batch is then taken.

        Examples
        --------
        >>> import gsr
        >>> stream = np.random.default_rng(0).standard_normal(90) + np.repeat([0, 0, 9], 30)
        >>> detector = Detector(gsr.calibrate(1, 10, arl=100_000, rng=0))
        >>> [[c.index for c in detector.update_many(batch)] for batch in np.split(stream, 3)]
        [[], [], [60]]
        """
        # A twin takes the rows, so that an error half way leaves this detector as it was.
        twin = copy.copy(self)
        twin._lookout, self._lookout = self._lookout, None
        if isinstance(rows, list) and any(isinstance(row, dict) for row in rows):
            changes = [change for row in rows if (change := twin.update(row))]
        else:
            changes = twin._accept_all(as_batch(rows, self._calibration.dim))
        vars(self).update(vars(twin))
        return changes

    def save(self, path: storage.PathLike) -> None:
        """Write the calibration and the state to a file, which is replaced whole or not at all."""
        regime, seen = self._position
        first = regime.first_row_needed(seen - 1)
        state = {"rows_seen": seen, "start": regime.start, "noise_rows": regime.noise_rows}
        state["rows"] = self._between(self._rows, first, seen)
        if self._imputes:
            state["readings"] = self._between(self._readings, first, seen)
        storage.save(path, "Detector", to_fields(self._calibration) | state)

    @staticmethod
    def load(path: storage.PathLike) -> "Detector":
        """Read a saved detector, which goes on exactly as the original would."""
        return storage.load(path, "Detector", _restored)

    def _accept_all(self, table: Table) -> list[Change]:
        order, names = match_table(self._calibration, table)
        changes = [self._accept(row[order].astype(float), names) for row in table.values]
        return [change for change in changes if change]

    def _accept(self, reading: Floats, names: Names) -> Change | None:
        """Take a row (d,) that nobody else holds, and whose variables are in order."""
        self._require_squarable(reading, names)
        regime, seen = before = self._position
        try:
            place = seen % len(self._rows)
            self._rows[place] = self._readings[place] = reading
            can_go_on = not self._imputes or self._impute(regime, seen)
            if can_go_on and regime.next_measurement(seen) == seen:
                regime = regime.measured_on(self._between(self._rows, regime.start, seen + 1))
                self._lookout = None

            change = self._decide(regime, seen, names) if can_go_on else None
            if change or not can_go_on:  # Forget the past.
                regime = Regime(self._calibration, start=seen + 1)
                self._lookout = None
            self._position = regime, seen + 1
            return change
        except BaseException:  # such as Ctrl-C: the caller has no answer, so the row never came
            self._position, self._lookout = before, None
            raise

    def _decide(self, regime: Regime, row: int, names: Names) -> Change | None:
        """Decide the newest row, unless the lookout rules an alarm out."""
        calibration, place = self._calibration, row % len(self._rows)
        if self._lookout:
            if not self._lookout.push(self._rows[place], self._readings[place]):
                return None
            return decide(self._recent(regime, row), names)
        if row + 1 - regime.start < calibration.scanner.warm_up + calibration.adjustment.lags:
            return None  # No test is made yet.
        recent = self._recent(regime, row)
        if row > calibration.adjustment.lags:  # A lookout knows nothing of the seam.
            self._lookout = Lookout(recent)
            if not self._lookout.may_alarm_at_start:
                return None
        return decide(recent, names)

    def _impute(self, regime: Regime, row: int) -> bool:
        """Fill the gaps of the newest row. Return False if the scan must start afresh instead."""
        count, lags = row + 1 - regime.start, self._calibration.adjustment.lags
        first_tested = self._calibration.scanner.warm_up + lags
        is_under_way = regime.start < 0 or count > first_tested
        if is_under_way:
            latest_rows = self._between(self._rows, row - max(1, lags), row + 1)
            latest_readings = self._between(self._readings, row - max(1, lags), row + 1)
            # A NaN is equal to nothing, so this means that no gap is near.
            if np.array_equal(latest_rows, latest_readings):
                return True

        first = regime.first_row_needed(row)
        readings = self._between(self._readings, first, row + 1)
        if is_too_long_a_dropout(readings, count):
            if is_under_way:
                message = (
                    f"the dropout at row {row} is too long to bridge, so the scan starts afresh "
                    "after it, and will not see a change that happened meanwhile"
                )
                warn(DataWarning(message))
            return False
        if is_under_way:
            rows = self._between(self._rows, first, row + 1)
            if has_a_newcomer(rows, readings):
                return False
            rows[-1] = np.where(np.isnan(rows[-1]), rows[-2], rows[-1])
            _store(self._rows, row, imputed_row(regime.recent(rows, first, readings))[None])
        elif np.isnan(readings).any():
            rows = held(readings)  # These stand in until the first test.
            if count == first_tested:
                rows = imputed_start(regime.recent(rows, first, readings))
            _store(self._rows, first, rows)
        return True

    def _recent(self, regime: Regime, row: int) -> Recent:
        first = regime.first_row_needed(row)
        rows = self._between(self._rows, first, row + 1)
        readings = self._between(self._readings, first, row + 1) if self._imputes else rows
        return regime.recent(rows, first, readings)

    def _between(self, ring: list[Any], first: int, stop: int) -> Floats:
        """The rows (count, d) with these numbers."""
        rows = [ring[number % len(ring)] for number in range(first, stop)]
        return np.array(rows).reshape(len(rows), self._calibration.dim)

    def _as_values(self, row: Any) -> tuple[Floats, Names]:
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

    def _require_squarable(self, values: Floats, names: Names) -> None:
        """Refuse what :func:`detect` would, at the cost of one product for an ordinary row."""
        squared_length = np.vdot(values, values)
        regime, seen = self._position
        if not squared_length <= LARGEST**2:  # NaN fails this too.
            row = Table(values[None], columns=names)
            if_missing = None if self._imputes else 'make the Detector with missing="impute"'
            require_squarable(row, "the stream", if_missing, first_row=seen)
        elif squared_length < SMALLEST**2 and regime.start <= 0 and values.any():
            # One tiny row is as good as 0. It is a stream of nothing else that cannot be judged.
            earlier = self._between(self._rows, regime.first_row_needed(seen - 1), seen)
            require_squarable(Table(np.vstack([earlier, values])), "the stream")


def scan_with_gaps(table: Table, calibration: Calibration) -> list[Change]:
    """The changes in a `table` that may hold NaN. Each gap is filled from the rows before it."""
    detector = Detector(calibration, missing="impute")
    changes = detector._accept_all(table)
    regime, seen = detector._position
    if regime.start < seen:
        warn_if_waiting(detector._recent(regime, seen - 1))
    return changes


def as_missing(missing: object) -> Missing:
    """Return `missing` if it is one of its choices."""
    if missing not in ("error", "impute"):
        raise ValueError(f"missing must be 'error' or 'impute', got {missing!r}")
    return "impute" if missing == "impute" else "error"


def _store(ring: list[Any], first: int, rows: Floats) -> None:
    for number, row in enumerate(rows, start=first):
        ring[number % len(ring)] = row


def _restored(fields: storage.Fields) -> Detector:
    """Undo `Detector.save`."""
    calibration = from_fields(fields)
    regime = Regime(calibration, fields["start"], fields.get("noise_rows"))
    seen = fields["rows_seen"]
    first = regime.first_row_needed(seen - 1)
    if fields["rows"].shape != (seen - first, calibration.dim):
        raise ValueError("its rows do not match its position in the stream")
    imputes = "readings" in fields
    detector = Detector(calibration, missing="impute" if imputes else "error")
    _store(detector._rows, first, fields["rows"])
    _store(detector._readings, first, fields["readings" if imputes else "rows"])
    detector._position = regime, seen
    return detector
