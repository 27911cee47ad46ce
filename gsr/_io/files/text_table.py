"""A table whose cells are still text, and the kind of text in each column."""

import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace

import pandas as pd

from gsr._io.messages import choices


@dataclass(frozen=True)
class TextTable:
    """Named columns of text. A column that has found its use is dropped from `kinds`."""

    cells: pd.DataFrame
    """Each row is labelled with its line in the file."""
    kinds: dict[str, str]
    """The columns still in play: "number", "worded" (as 5 kg), "date" or "text". Once the
    time has been sought, numbers that count rows or time are of the kind "counter"."""
    reasons: dict[str, str] = field(default_factory=dict)
    """Why a column is no variable, where its kind does not tell."""

    def __getitem__(self, name: str) -> pd.Series:
        return self.cells[name]

    def names(self, *kinds: str) -> list[str]:
        """The columns of these `kinds`, or all of them, from left to right."""
        return [name for name, kind in self.kinds.items() if not kinds or kind in kinds]

    def renamed(self, new_names: dict[str, str]) -> "TextTable":
        """The table with each column in `new_names` under its new name."""
        kinds = {new_names.get(name, name): kind for name, kind in self.kinds.items()}
        cells = self.cells[self.names()].rename(columns=new_names)
        return replace(self, cells=cells, kinds=kinds)

    def without(self, names: Collection[str]) -> "TextTable":
        """The table with these columns out of play."""
        kinds = {name: kind for name, kind in self.kinds.items() if name not in names}
        return replace(self, kinds=kinds)

    def with_kinds(self, kinds: dict[str, str]) -> "TextTable":
        """The table with new kinds for some of its columns."""
        return replace(self, kinds=self.kinds | kinds)


def find_columns(wanted: Iterable[str], names: Iterable[str], option: str) -> list[str]:
    """The `wanted` names as the file spells them. An error for an unknown one names `option`.

    >>> find_columns(["close"], ["Open", "Close"], "columns")
    ['Close']
    """
    exact = dict.fromkeys(names)
    by_loose_name = {_loose(name): name for name in exact}
    found = []
    for given in wanted:
        name = unicodedata.normalize("NFC", str(given).strip())
        if name in exact:
            found.append(name)
        elif _loose(name) in by_loose_name:
            found.append(by_loose_name[_loose(name)])
        else:
            raise ValueError(f"no column {name!r}; set `{option}` from {choices(exact)}")
    return list(dict.fromkeys(found))


def _loose(name: str) -> str:
    """A name without its case, and without the "# " that NumPy puts before a header."""
    return name.casefold().removeprefix("# ")
