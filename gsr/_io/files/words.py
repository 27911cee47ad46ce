"""Values written with words: 8.1K, 20.5 °C, True, or 3.4 p with a statistical office's flag."""

import re

import pandas as pd

from gsr._io.dates.spelling import is_date
from gsr._io.files.numbers import GAPS, all_plain, is_number
from gsr._io.messages import cell_at

_TRUTHS = {"false": "0", "true": "1", "falsch": "0", "wahr": "1", "faux": "0", "vrai": "1"}
# These are often mere labels, so they count only in a column that is asked for by name.
_ANSWERS = _TRUTHS | {"no": "0", "yes": "1", "off": "0", "on": "1", "f": "0", "t": "1"}
# A suffix is a letter or °, at most seven more signs, and perhaps a power, as in m/s2.
_SUFFIXED = re.compile(r"(?P<number>.*?\d)(?P<suffix> ?(?:[^\W\d_]|°)[^\s\d.,:()]{0,7}[23]?)")
_POWERS_OF_TEN = {"k": 3, "K": 3, "m": 6, "M": 6, "mn": 6, "b": 9, "B": 9, "bn": 9}
_FLAGS = re.compile(" [bdeprsu]{1,3}")  # such as p for provisional, or e for estimated

# With fewer words than this, a column holds numbers with mistakes, which should be reported.
_LEAST_WORDS_IN_TEXT = 3
_LEAST_SHARE_OF_WORDS_IN_TEXT = 1 / 10


def is_worded(cell: str) -> bool:
    """Whether `cell` is a number with a suffix, as "5 kg" is, or a truth value."""
    if found := _SUFFIXED.fullmatch(cell):
        return is_number(found["number"]) and not is_date(cell)
    return cell.lower() in _TRUTHS


def without_words(table: pd.DataFrame, asked_for: bool, notes: list[str]) -> pd.DataFrame:
    """Respell worded values as plain numbers, still as text.

    A column that is partly other text is dropped, unless the columns were `asked_for` by name.
    """
    answers = _ANSWERS if asked_for else _TRUTHS
    needs_a_look = [not all_plain(cells) for cells in table.to_numpy().T]
    for name in table.columns[needs_a_look]:
        cells = table[name]
        filled = [cell for cell in cells.unique() if cell not in GAPS]
        words = [cell for cell in filled if not is_number(cell)]
        if not words:
            continue
        is_word = cells.isin(words)
        first_word = cell_at(cells, is_word)
        on_every_cell = set(filled) <= {"0", *words}  # Zero needs no unit.
        least_words = max(_LEAST_WORDS_IN_TEXT, _LEAST_SHARE_OF_WORDS_IN_TEXT * len(cells))

        if all(word.lower() in answers for word in words):
            table[name] = _respelt(cells, {word: answers[word.lower()] for word in words})
        elif plain := _without_suffixes(words, on_every_cell):
            table[name] = _respelt(cells, plain)
            notes.append(
                f"{first_word}; read it as {plain[words[0]]}, and such cells below likewise"
            )
        elif not asked_for and is_word.sum() >= least_words and table.shape[1] > 1:
            table = table.drop(columns=name)
            notes.append(f"left out {name!r}, which is partly text: {first_word}")
    return table.astype(object)


def _respelt(cells: pd.Series, spellings: dict[str, str]) -> pd.Series:
    """The cells, with each that is in `spellings` replaced."""
    return cells.map(lambda cell: spellings.get(cell, cell))


def _without_suffixes(words: list[str], on_every_cell: bool) -> dict[str, str]:
    """Each word as a number, if all end in multipliers, in one unit or in flags; else nothing.

    A unit counts only if the column has a suffix `on_every_cell`.

    >>> _without_suffixes(["8.1K", "2M"], on_every_cell=False)
    {'8.1K': '8.1e3', '2M': '2e6'}
    """
    numbers, suffixes = {}, {}
    for word in words:
        found = _SUFFIXED.fullmatch(word)
        if not found or not is_number(found["number"]):
            return {}
        numbers[word] = found["number"]
        suffixes[word] = found["suffix"]
    as_written = set(suffixes.values())
    unspaced = {suffix.strip() for suffix in as_written}

    are_metres_or_flags = unspaced <= {"m", "b"}
    are_bytes_or_kelvins = on_every_cell and as_written <= {"B", " B", " K"}
    if unspaced <= set(_POWERS_OF_TEN) and not (are_metres_or_flags or are_bytes_or_kelvins):
        powers = {word: _POWERS_OF_TEN[suffixes[word].strip()] for word in words}
        return {word: f"{numbers[word]}e{powers[word]}" for word in words}
    share_one_unit = on_every_cell and len(unspaced) == 1
    if share_one_unit or all(map(_FLAGS.fullmatch, as_written)):
        return numbers
    return {}
