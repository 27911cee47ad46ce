"""Match the variables of new data to those of a calibration."""

from collections import Counter

from gsr._calibration.calibration import Calibration
from gsr._io.table import Table, position_labels
from gsr._warnings import DataWarning, warn

_AS_THEY_STAND = slice(None)


def match_table(
    calibration: Calibration, table: Table
) -> tuple[list[int] | slice, tuple[str, ...] | None]:
    """The `column_order` of a whole table, and the names for its reports."""
    order = column_order(calibration, table)
    if table.values.shape[1] != calibration.dim:
        raise ValueError(
            f"X must have the calibration's {calibration.dim} columns, "
            f"got shape {table.values.shape}"
        )
    return order, calibration.columns or table.names


def column_order(calibration: Calibration, table: Table) -> list[int] | slice:
    """Where in `table` each of the calibration's variables is: by label if both have labels."""
    wanted, given = calibration.columns, table.columns
    if given is None or given == wanted or table.is_series:
        return _AS_THEY_STAND
    if wanted is None:
        _warn_if_shuffled(calibration, table)
        return _AS_THEY_STAND

    missing = Counter(wanted) - Counter(given)
    extra = Counter(given) - Counter(wanted)
    if missing or extra:
        if table.names is None:  # Its labels are only positions.
            return _AS_THEY_STAND
        raise ValueError(
            f"the columns differ from the calibration's: missing {list(missing)[:10]}, "
            f"unexpected {list(extra)[:10]}"
        )
    places = {name: j for j, name in enumerate(given)}
    if len(places) < len(given):
        raise ValueError("columns with repeated names must come in the calibration's order")
    return [places[name] for name in wanted]


def _warn_if_shuffled(calibration: Calibration, table: Table) -> None:
    """Warn if a calibration without names meets columns labelled, say, 2, 0, 1.

    They have probably moved since the reference was taken. But the reference may have been an
    array in that same order, so it would be unsafe to move them back.
    """
    if calibration.method == "gaussian":  # Its thresholds treat all variables alike.
        return
    given, in_order = table.columns or (), position_labels(calibration.dim)
    if given != in_order and set(given) == set(in_order):
        message = (
            f"the columns are labelled {', '.join(given[:10])}, but the calibration has no "
            "names, so they are matched by position; put them in the order of the reference, "
            "or pass an array if they are in it already"
        )
        warn(DataWarning(message))
