"""Values written with words: 8.1K, 20.5 °C, True, or 3.4 p with a statistical office's flag."""

import re

import pandas as pd

from gsr._io.dates.spelling import is_date
from gsr._io.files.numbers import GAPS, all_plain, is_number
from gsr._io.messages import cell_at

_TRUTHS = {"false": "0", "true": "1", "falsch": "0", "wahr": "1", "faux": "0", "vrai": "1"}
# These are often mere labels, so they count only in a column that is asked for by name.
_ANSWERS = _TRUTHS | {"no": "0", "yes": "1", "off": "0", "on": "1", "f": "0", "t": "1"}
_SUFFIXED = re.compile(r"(.*?\d)( ?(?:[^\W\d_]|°)[^\s\d.,:()]{0,7}[23]?)")
_POWERS = {"k": 3, "K": 3, "m": 6, "M": 6, "mn": 6, "b": 9, "B": 9, "bn": 9}
_FLAGS = re.compile(" [bdeprsu]{1,3}")


def is_worded(cell: str) -> bool:
    found = _SUFFIXED.fullmatch(cell)
    return is_number(found[1]) and not is_date(cell) if found else cell.lower() in _TRUTHS


def without_words(table: pd.DataFrame, asked: bool, notes: list[str]) -> pd.DataFrame:
    """Spell each column as plain numbers. One not `asked` for goes, if a tenth of it is text."""
    for name in table.columns[[not all_plain(cells) for cells in table.to_numpy().T]]:
        cells = table[name]
        filled = [cell for cell in cells.unique() if cell not in GAPS]
        words = [cell for cell in filled if not is_number(cell)]
        if not words:
            continue
        place = cell_at(cells, flags := cells.isin(words))
        answers = _ANSWERS if asked else _TRUTHS
        if all(word.lower() in answers for word in words):
            table[name] = cells.map(lambda cell, known=answers: known.get(cell.lower(), cell))
        elif plain := _without_suffixes(words, everywhere=set(filled) <= {"0", *words}):
            notes.append(f"{place}; read it as {plain[words[0]]}, and such cells below likewise")
            table[name] = cells.map(lambda cell, known=plain: known.get(cell, cell))
        elif not asked and flags.sum() >= max(3, len(cells) / 10) and table.shape[1] > 1:
            notes.append(f"left out {name!r}, which is partly text: {place}")
            table = table.drop(columns=name)
    return table.astype(object)


def _without_suffixes(words: list[str], everywhere: bool) -> dict[str, str]:
    """Each word as a number, if all end in multipliers, in one unit or in flags."""
    found = [
        match for word in words if (match := _SUFFIXED.fullmatch(word)) and is_number(match[1])
    ]
    if len(found) < len(words):
        return {}
    endings = {match[2].strip() for match in found}
    # Alone, m is more likely metres and b a flag. On every cell, B is bytes and " K" kelvins.
    unit = endings <= {"m", "b"} or (everywhere and {m[2] for m in found} <= {"B", " B", " K"})
    if endings <= set(_POWERS) and not unit:
        return {match[0]: f"{match[1]}e{_POWERS[match[2].strip()]}" for match in found}
    if (everywhere and len(endings) == 1) or all(_FLAGS.fullmatch(match[2]) for match in found):
        return {match[0]: match[1] for match in found}
    return {}
