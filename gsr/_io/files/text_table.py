"""A table whose cells are still text, and the kind of text in each column."""

import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import pandas as pd

from gsr._io.messages import some


@dataclass(frozen=True)
class TextTable:
    cells: pd.DataFrame
    """Each row is labelled with its line in the file."""
    kinds: dict[str, str]
    """The columns still in play: "number", "worded" (as 5 kg), "date" or "text". Once the
    time has been sought, numbers that count rows or time are of the kind "counter"."""

    def __getitem__(self, name: str) -> pd.Series:
        return self.cells[name]

    def names(self, *kinds: str) -> list[str]:
        """The columns of these `kinds`, or all of them, from left to right."""
        return [name for name, kind in self.kinds.items() if not kinds or kind in kinds]

    def renamed(self, names: dict[str, str]) -> "TextTable":
        kinds = {names.get(name, name): kind for name, kind in self.kinds.items()}
        return TextTable(self.cells[self.names()].rename(columns=names), kinds)

    def without(self, names: Collection[str]) -> "TextTable":
        return TextTable(self.cells, {n: kind for n, kind in self.kinds.items() if n not in names})


def find_columns(wanted: Iterable[str], names: Iterable[str], option: str) -> list[str]:
    """The `wanted` names as the file spells them: case matters only where it has to."""
    known = dict.fromkeys(names)
    folded = {name.casefold().removeprefix("# "): name for name in known}
    found = []
    for given in wanted:
        name = unicodedata.normalize("NFC", str(given).strip())
        loosely = name.casefold().removeprefix("# ")
        if name not in known and loosely not in folded:
            raise ValueError(f"no column {name!r}; set `{option}` from {some(known, 12)}")
        found.append(name if name in known else folded[loosely])
    return list(dict.fromkeys(found))
