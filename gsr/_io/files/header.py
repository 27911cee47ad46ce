"""Find the row that names the columns, if there is one."""

from typing import Any

import numpy as np

from gsr._io.dates.names import COUNTER
from gsr._io.dates.spelling import is_date
from gsr._io.dates.years import is_year
from gsr._io.files.grid import UNIT, Grid
from gsr._io.files.numbers import is_number, loose_numbers

# No file has so many rows of titles, and testing every row of one without data would be slow.
_MOST_TITLE_ROWS = 1000
# A first row of numbers is compared with the rows below it, if there are enough to show a pattern.
_LEAST_ROWS_COMPARED = 5
_MOST_ROWS_COMPARED = 200
_RARE_SHARE = 0.02
# Years that head columns run yearly in either direction, or rise by fives or by tens.
_STEPS_BETWEEN_YEARS = ({1}, {-1}, {5}, {10})


def find_header(grid: Grid, header: int | None, notes: list[str]) -> int | None:
    """The row on line `header`, or else the row that is most like names; None if there is none."""
    if header is None:
        return _guess_header(grid, notes)
    if header == 0:
        return None
    if header not in grid.lines:
        raise ValueError(f"line {header} is blank or past the end; set `header` to the names' line")
    return grid.lines.get_loc(header)


def _guess_header(grid: Grid, notes: list[str]) -> int | None:
    """The best of the rows above the data, or the first row of numbers if it looks like names."""
    rows = grid.plain
    start = _first_row_of_data(grid)
    if start + 1 < len(rows) and _numbers_the_columns(rows[start], rows[start + 1]):
        return start
    least_filled = min(2, grid.numeric.sum())  # A title fills only one cell.
    above = [row for row in range(start) if np.count_nonzero(rows[row] != "") >= least_filled]
    best = max(above, key=lambda row: _likeness_to_names(grid, row), default=None)
    if grid.dated.any() or (best is not None and _names_every_number(grid, best)):
        return best

    # With no dates to tell, the first row of numbers may itself be the names.
    numbers = rows[start : start + _MOST_ROWS_COMPARED, grid.numeric]
    if "text" in grid.kinds and len(numbers) > 0 and _is_run_of_years(numbers[0]):
        return start
    signs = _signs_of_names(numbers)
    if signs > 1:
        return start
    if signs == 1:
        line = grid.lines[start]
        notes.append(
            f"line {line} is unlike the rest; if it names the columns, set `header={line}`"
        )
    return best


def _first_row_of_data(grid: Grid) -> int:
    """The first row that looks like data, or row 1 if none does."""
    count = len(grid.cells)
    row = next(filter(grid.is_data, range(min(count, _MOST_TITLE_ROWS))), 1)
    # A date alone on its row, with no data just below it, is a title above the names.
    is_lone_date = grid.dated.any() and row + 2 < count and not any(grid.cells[row, 1:])
    if is_lone_date and not grid.is_data(row + 1):
        return row + 2
    return row


def _likeness_to_names(grid: Grid, row: int) -> tuple[int, ...]:
    """A key by which to rank rows as the header: its weightiest part comes first."""
    names = [name for name in grid.plain[row] if name]
    all_words = not any(is_number(name) or is_date(name) for name in names)
    all_differ = len(set(names)) == len(names)
    nearly_full = len(names) >= len(grid.kinds) - 1
    names_time = any(map(COUNTER.match, names))
    no_units = not any(map(UNIT.fullmatch, names))
    complete = _names_every_number(grid, row)
    return complete, all_words, all_differ, nearly_full, names_time, no_units, row


def _names_every_number(grid: Grid, row: int) -> bool:
    """Whether the row is filled above each column of numbers, except perhaps the first column."""
    cells = grid.cells[row, 1:]
    return all(cells[grid.numeric[1:]])


def _numbers_the_columns(row: Any, row_below: Any) -> bool:
    """Whether `row` is the 0, 1, 2, ... that pandas writes above unnamed columns."""
    has_blank_corner = row[0] == ""
    names = list(row[1:] if has_blank_corner else row)
    if names != [str(position) for position in range(len(names))]:
        return False
    # Above other whole numbers, 0, 1, 2 may well be data.
    whole_below = all(cell.lstrip("-").isdecimal() for cell in row_below)
    return has_blank_corner or not whole_below


def _is_run_of_years(cells: Any) -> bool:
    """Whether the cells are three or more evenly spaced years, with at most two others."""
    years = [int(cell) for cell in cells if is_year(cell)]
    if len(years) < 3 or len(cells) - len(years) > 2:
        return False
    return set(np.diff(years)) in _STEPS_BETWEEN_YEARS


def _signs_of_names(cells: Any) -> int:
    """In how many ways, from 0 to 4, a first row of numbers is unlike the rows below it.

    Names such as 101, 102, 103 lie far from the data, are whole, are in order and are evenly
    spaced. `cells` is text of shape (rows, columns).
    """
    rows, columns = cells.shape
    if rows < _LEAST_ROWS_COMPARED or columns == 0 or len(set(cells[0])) < columns:
        return 0
    values = loose_numbers(cells.ravel()).reshape(cells.shape)
    values[np.isinf(values)] = np.nan  # NumPy would warn of the arithmetic below.

    # Far means further outside a column's range than that range is wide. fmin and fmax skip gaps.
    low = np.fmin.reduce(values[1:])
    high = np.fmax.reduce(values[1:])
    is_far = (values[0] > 2 * high - low) | (values[0] < 2 * low - high)
    signs = [is_far.mean() > 1 / 2]

    is_whole = ~np.any(values % 1 > 0, axis=1)
    signs.append(_marks_first_row(is_whole))
    if columns > 2:
        steps = np.diff(values, axis=1)
        is_in_order = np.all(steps > 0, axis=1) | np.all(steps < 0, axis=1)
        has_equal_steps = np.isclose(steps, steps[:, :1]).all(axis=1)
        signs.append(_marks_first_row(is_in_order))
        signs.append(_marks_first_row(is_in_order & has_equal_steps))
    return int(np.count_nonzero(signs))


def _marks_first_row(has_trait: Any) -> bool:
    """Given a flag for each row, whether the first row has a trait that is rare below it."""
    return bool(has_trait[0] and has_trait[1:].mean() < _RARE_SHARE)
