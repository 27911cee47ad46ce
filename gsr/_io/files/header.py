"""Find the row that names the columns, if there is one."""

import re
from typing import Any

import numpy as np

from gsr._io.dates.spelling import is_date
from gsr._io.files.grid import UNIT, Grid
from gsr._io.files.numbers import is_number, loose_numbers
from gsr._io.files.time_names import COUNTER


def find_header(grid: Grid, header: int | None, notes: list[str]) -> int | None:
    """The row on line `header`, or else the row above the data that is most like names."""
    if header and header not in grid.lines:
        raise ValueError(f"line {header} is blank or past the end; set `header` to the names' line")
    if header is not None:
        return grid.lines.get_loc(header) if header else None
    rows, start = grid.plain, _first_data(grid)
    if start + 1 < len(rows) and _counts_columns(rows[start], rows[start + 1]):
        return start
    least = min(2, grid.numeric.sum())  # A title fills only one cell.
    above = [row for row in range(start) if np.count_nonzero(rows[row] != "") >= least]
    best = max(above, key=lambda row: _merit(grid, row), default=None)
    if grid.dated.any() or (best is not None and _names_every_number(grid, best)):
        return best

    # With no dates to tell, the first row of numbers may itself be the names.
    numbers = rows[start : start + 200, grid.numeric]
    signs = _signs_of_names(numbers)
    if signs > 1 or ("text" in grid.kinds and len(numbers) and _are_years(numbers[0])):
        return start
    if signs:
        line = grid.lines[start]
        notes.append(
            f"line {line} is unlike the rest; if it names the columns, set `header={line}`"
        )
    return best


def _first_data(grid: Grid) -> int:
    count = len(grid.cells)
    row = next(filter(grid.is_data, range(min(count, 1000))), 1)
    lone_date = grid.dated.any() and row + 2 < count and not any(grid.cells[row, 1:])
    return row + 2 if lone_date and not grid.is_data(row + 1) else row  # That date was a title.


def _merit(grid: Grid, row: int) -> tuple[int, ...]:
    """What speaks for a row of names, the weightiest first."""
    names = [name for name in grid.plain[row] if name]
    return (
        _names_every_number(grid, row),
        not any(is_number(name) or is_date(name) for name in names),
        len(set(names)) == len(names),
        len(names) >= len(grid.kinds) - 1,
        any(map(COUNTER.match, names)),
        not any(map(UNIT.fullmatch, names)),
        row,
    )


def _names_every_number(grid: Grid, row: int) -> bool:
    """The first column may go without: it often labels the rows."""
    return all(grid.cells[row, 1:][grid.numeric[1:]])


def _counts_columns(row: Any, below: Any) -> bool:
    """Whether `row` is the 0, 1, 2, ... that pandas writes above unnamed columns."""
    names = list(row[1:] if row[0] == "" else row)
    counts = names == [str(k) for k in range(len(names))]
    return counts and (row[0] == "" or not all(cell.lstrip("-").isdecimal() for cell in below))


def _are_years(cells: Any) -> bool:
    years = [int(cell) for cell in cells if re.fullmatch(r"(19|20)\d\d", cell)]
    return len(years) >= max(3, len(cells) - 2) and set(np.diff(years)) in ({1}, {-1}, {5}, {10})


def _signs_of_names(cells: Any) -> int:
    """In how many ways a first row of numbers is unlike the rows below, as 101, 102, 103 is."""
    if len(cells) < 5 or len(set(cells[0])) < max(1, cells.shape[1]):
        return 0
    values = loose_numbers(cells.ravel()).reshape(cells.shape)
    low, high = np.fmin.reduce(values[1:]), np.fmax.reduce(values[1:])
    far_out = np.mean((values[0] > 2 * high - low) | (values[0] < 2 * low - high)) > 1 / 2
    whole = ~np.any(values % 1 > 0, axis=1)
    traits, steps = [whole], np.diff(values)
    if steps.shape[1] > 1:
        in_order = np.all(steps > 0, axis=1) | np.all(steps < 0, axis=1)
        evenly_spaced = in_order & np.isclose(steps, steps[:, :1]).all(axis=1)
        traits += [in_order, evenly_spaced]
    return int(far_out) + sum(int(has[0] and has[1:].mean() < 0.02) for has in traits)
