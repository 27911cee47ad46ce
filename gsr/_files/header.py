"""Find the table among titles, units and totals, and name its columns."""

import re
import unicodedata
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from gsr._files.dates import is_date
from gsr._files.messages import some
from gsr._files.names import COUNTER, Kinds
from gsr._files.numbers import GAPS, is_number, loose_numbers
from gsr._files.words import is_worded

Levels = dict[str, tuple[str, ...]]
"""The parts of each name that is spread over several header rows."""

_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average|summe|gesamt):?", re.IGNORECASE)
_UNIT = re.compile(r"[(\[].*[)\]]|units?", re.IGNORECASE)


def find_table(
    cells: pd.DataFrame, header: int | None, separator: str, notes: list[str]
) -> tuple[pd.DataFrame, Kinds, Levels]:
    """Return the rows of data under their names."""
    if cells.empty:
        raise ValueError("the file is empty")
    grid, lines = cells.to_numpy(), cells.index
    # While the table is sought, a 1 stands in for each value such as "5 kg".
    plain = np.column_stack([_with_stand_ins(column) for column in grid.T])
    kinds = np.array([_kind(column) for column in plain.T], object)
    if header and header not in lines:
        raise ValueError(f"line {header} is blank or past the end; set `header` to the names' line")

    names_row = lines.get_loc(header) if header else None
    if header is None:
        names_row = _find_names(plain, kinds, lines, notes)
    start, end = 0 if names_row is None else names_row + 1, len(grid)
    while start < end and _is_remark(plain[start], kinds):
        start += 1
    while start < end and _is_remark(plain[end - 1], kinds):
        end -= 1
    if start == end:
        raise ValueError("found no rows of numbers; check the file, or set `separator`")
    names, levels, heading = [""] * len(kinds), Levels(), list[int]()
    if names_row is not None:
        names, levels, heading = _names(grid[:start], names_row, kinds)
        if header is None and any(map(is_number, names)):
            notes.append(
                f"took line {lines[names_row]} for the column names; if it is data, set `header=0`"
            )
        names = _aligned(
            _uncommented(names, grid[start:end, 0]), cells.iloc[start:end], kinds, notes
        )
    if skipped := [row for row in (*range(start), *range(end, len(grid))) if row not in heading]:
        shown = [
            f"line {lines[row]} ({' '.join(filter(None, grid[row]))!r:.60})" for row in skipped
        ]
        notes.append(f"left out what is not data: {some(shown, show=str)}")
    _check_cells(cells.iloc[start:end], separator, names_row is None, notes)
    used = [k for k, name in enumerate(names) if name or any(grid[start:end, k])]
    unnamed = "{}" if names_row is None else "Unnamed: {}"
    names = [names[k] or unnamed.format(position) for position, k in enumerate(used)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(
            f"line {lines[names_row or 0]} repeats the column names {some(repeated)}; "
            "make them differ, or set `header` to the names' line"
        )
    kinds[(plain != grid).any(axis=0) & (kinds == "number")] = "worded"
    table = pd.DataFrame(grid[start:end, used], lines[start:end], names, dtype=object)
    return table, dict(zip(names, kinds[used].tolist(), strict=True)), levels


def _with_stand_ins(column: Any) -> Any:
    if sum(map(is_worded, column[:: 1 + len(column) // 50])) < 2:
        return column
    return np.array(["1" if is_worded(cell) else cell for cell in column], object)


def _kind(column: Any) -> str:
    """Judge a column by a dozen of its cells, evenly spread and not gaps."""
    filled = [cell for cell in column[:: max(1, len(column) // 1000)] if cell not in GAPS]
    if len(filled) < 12:
        filled = [cell for cell in column if cell not in GAPS]
    sample = filled[:: -max(1, len(filled) // 12)]
    for kind, fits in ("number", is_number), ("date", is_date):
        if 3 * sum(map(fits, sample)) >= max(1, len(sample)):
            return kind
    return "text"


def _find_names(grid: Any, kinds: Any, lines: pd.Index, notes: list[str]) -> int | None:
    """Of the rows above the data, the one most like a row of names."""
    start = next((k for k, row in enumerate(grid[:1000]) if _is_data(row, kinds)), 1)
    if "date" in kinds and start + 2 < len(grid) and not any(grid[start, 1:]):
        start += 2 * (not _is_data(grid[start + 1], kinds))  # A date as the title.
    if start + 1 < len(grid) and _counts_columns(grid[start], grid[start + 1]):
        return start

    def merit(k: int) -> tuple[Any, ...]:
        names = [name for name in grid[k] if name]
        return (
            all(grid[k, 1:][kinds[1:] == "number"]),
            not any(is_number(name) or is_date(name) for name in names),
            len(set(names)) == len(names),
            len(names) >= len(kinds) - 1,
            any(COUNTER.match(name) for name in names),
            not any(_UNIT.fullmatch(name) for name in names),
            k,
        )

    # A title fills only one cell.
    least = min(2, np.sum(kinds == "number"))
    rows = [k for k in range(start) if np.count_nonzero(grid[k] != "") >= least]
    best = max(rows, key=merit, default=None)
    if "date" not in kinds and (best is None or not merit(best)[0]):
        top = grid[start : start + 200, kinds == "number"]
        signs = _signs_of_names(top)
        if signs > 1 or "text" in kinds and len(top) and _years(top[0]):
            return start
        if signs:
            line = lines[start]
            notes.append(
                f"line {line} is unlike the rest; if it names the columns, set `header={line}`"
            )
    return best


def _years(cells: Any) -> bool:
    years = [int(cell) for cell in cells if re.fullmatch(r"(19|20)\d\d", cell)]
    return len(years) >= max(3, len(cells) - 2) and set(np.diff(years)) in ({1}, {-1}, {5}, {10})


def _signs_of_names(cells: Any) -> int:
    """In how many ways a first row of numbers is unlike the rows below, as 101, 102, 103 is."""
    if len(cells) < 5 or len(set(cells[0])) < max(1, cells.shape[1]):
        return 0
    values = loose_numbers(cells.ravel()).reshape(cells.shape)
    steps, low, high = np.diff(values), np.fmin.reduce(values[1:]), np.fmax.reduce(values[1:])
    signs = [np.all(~(values % 1 > 0), axis=1)]
    if steps.shape[1] > 1:
        in_order = np.all(steps > 0, axis=1) | np.all(steps < 0, axis=1)
        signs += [in_order, in_order & np.isclose(steps, steps[:, :1]).all(axis=1)]
    far = np.mean((values[0] > 2 * high - low) | (values[0] < 2 * low - high)) > 1 / 2
    return int(far) + sum(int(sign[0] and sign[1:].mean() < 0.02) for sign in signs)


def _names(above: Any, row: int, kinds: Any) -> tuple[list[str], Levels, list[int]]:
    """The columns' names, from `row` or if that repeats some from the rows `above` the data."""
    above = np.vectorize(lambda cell: unicodedata.normalize("NFC", cell), [object])(above)
    numeric = kinds == "number"
    numeric[0] &= any(above[-1, 1:])  # pandas gives the name of the index a row of its own
    names = above[row].tolist()
    if len(set(above[row, numeric])) < numeric.sum():
        rows = [k for k in range(len(above)) if any(above[k, numeric])]
        for top in rows[-2:-4:-1]:
            parts = pd.DataFrame(above[[k for k in rows if k >= top]][:, numeric].T)
            # A merged cell fills only the first of its columns.
            parts.iloc[:, :-1] = (
                parts.iloc[:, :-1].where(parts.iloc[:, :-1] != "").ffill().fillna("")
            )
            if top <= row and not parts.duplicated().any():
                levels = {" ".join(words).strip(): words for words in parts.itertuples(False, None)}
                joined = iter(levels)
                lowest = ([*filter(None, column)][-1:] or [""] for column in above[top:].T)
                names = [
                    next(joined) if n else low for n, [low] in zip(numeric, lowest, strict=True)
                ]
                return names, levels, list(range(top, len(above)))
    return names, {}, [row]


def _uncommented(names: list[str], cells: Any) -> list[str]:
    """NumPy puts "# " before its header. But "# of visits" and "# orders" name counts."""
    rest = names[0].removeprefix("# ").lstrip()
    counts = all(cell in GAPS or cell.isdecimal() for cell in cells[:100])
    if rest.lower().startswith("of ") or counts and len(rest) > 2 and not COUNTER.match(rest):
        return names
    return [rest, *names[1:]]


def _is_data(row: Any, kinds: Any) -> bool:
    if "date" in kinds:
        return any(map(is_date, row[kinds == "date"]))
    filled = [cell for cell in row[kinds == "number"] if cell not in GAPS]
    return bool(filled) and all(map(is_number, filled))


def _is_remark(row: Any, kinds: Any) -> bool:
    if any(map(is_date, row[kinds == "date"])):
        return False
    if all(cell in GAPS for cell in row):
        return "date" in kinds
    if any(cell not in GAPS and not re.search(r"\d", cell) for cell in row[kinds == "date"][:1]):
        return True  # a word, such as Ticker, where the date would be
    units = "date" in kinds and all(_UNIT.fullmatch(cell) for cell in row if cell)
    summary = any(map(_SUMMARY.fullmatch, row))
    return units or summary or not any(map(is_number, row[kinds == "number"]))


def _counts_columns(row: Any, below: Any) -> bool:
    """Whether `row` is the 0, 1, 2, ... that pandas writes above unnamed columns."""
    names = list(row[1:] if row[0] == "" else row)
    counts = names == [str(k) for k in range(len(names))]
    return counts and (row[0] == "" or not all(cell.lstrip("-").isdecimal() for cell in below))


def _aligned(names: list[str], rows: pd.DataFrame, kinds: Any, notes: list[str]) -> list[str]:
    """Check that no row runs on past the names, as an unquoted 1,234 makes it do."""
    width = max(k for k, name in enumerate(names, 1) if name)
    beyond = (rows.iloc[:, width:] != "").any(axis=1)
    if not beyond.any():
        return names
    # R writes no name above its row labels, so each name stands one column too far left.
    labels, dated = rows.iloc[:, 0], bool(COUNTER.match(names[0]))
    numbered = list(labels[:3]) == ["1", "2", "3"]
    fits = kinds[1] == "date" if dated else numbered or kinds[0] != "number" or kinds[1] == "date"
    if fits and names[0] and width == len(names) - 1 and beyond.mean() > 0.9 and labels.is_unique:
        if not numbered and rows.iloc[:, -1].str.isdecimal().all():
            notes.append(
                f"the header is one name short, so gave {names[0]!r} to the second column; "
                "if numbers hold the separator, quote them"
            )
        return ["", *names[:-1]]
    raise ValueError(
        f"line {beyond.idxmax()} has more cells than the {width} named in the header; name every "
        "column and quote cells that hold the separator, or set `separator`, `decimal` or `header`"
    )


def _check_cells(rows: pd.DataFrame, separator: str, unnamed: bool, notes: list[str]) -> None:
    """Catch the two ways in which a separator can put values in the wrong columns unseen."""
    if separator == " " and (widths := (rows != "").sum(axis=1)).nunique() > 1:
        usual = widths.mode()[0]
        line = (widths != usual).idxmax()
        raise ValueError(
            f"line {line} has {widths[line]} cells, not {usual}; "
            "write NA for a gap and quote cells that hold spaces, or set `separator`"
        )
    pairs = unnamed and separator == "," and rows.shape[1] == 2
    if pairs and all(re.fullmatch(r"-?\d+,\d*", ",".join(row)) for row in rows.to_numpy()):
        notes.append('read two columns; for one with decimal commas, set `decimal=","`')
