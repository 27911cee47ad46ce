"""The library's messages name Python's keywords. The command's user needs its options instead."""

import re
import shlex

from gsr._cli.options import READING_OPTIONS

# A keyword of read_table, which its messages put in backticks: `sheet`, `header=0`, `gaps="fill"`.
_READING_KEYWORD = re.compile(rf'`({"|".join(READING_OPTIONS)})(?:="?([^"`]+)"?)?`')

# A name or a cell from the user's file, which messages put in single quotes. An apostrophe, as in
# "the reference's", has a letter before it and so opens no quotation.
_QUOTED = re.compile(r"((?<!\w)'[^']*')")

# Each pattern in a message of the library, and what the command says in its place.
_REWORDINGS = {
    r"`index=False`": "`--no-index`",
    r"\balpha=(\d[\d.e-]*\d)": r"`--alpha \1`",
    r"\bn_changes=(\d+)(, or --changes \d+,)?": r"`--changes \1`",
    r"\bgsr\.calibrate_on, or --reference": "`--reference`",
    r"\bthe calibration's\b": "the reference's",
    # X is the library's name for the table, and the command's horizon is that table's length.
    r"(^|\bof |\bbut )X(?= (needs|holds|has|is|ends|must|looks)\b)": r"\1the file",
    r"^horizon(.*) must be a whole number of at least (\d+)": r"the file needs at least \2 rows\1",
    # The command has no say in the number of shuffles, but fewer variables also save work.
    r"\bfewer paths\b": "fewer `--columns`",
    r"\bload it yourself\b": "load it in Python",
    r" \(in pandas, by set_index\); for a file,": ":",
    r", as sort_index\(\) does with a DatetimeIndex": "",
}


def in_command_terms(message: str) -> str:
    """Reword a message of the library for the command: `gaps="fill"` becomes `--gaps fill`."""
    # Splitting leaves the library's words at the even positions, and quotations at the odd ones.
    parts = _QUOTED.split(message)
    parts[::2] = [_reworded(words) for words in parts[::2]]
    return _READING_KEYWORD.sub(_as_option, "".join(parts))


def _reworded(words: str) -> str:
    """Apply each of the `_REWORDINGS` in turn."""
    for pattern, replacement in _REWORDINGS.items():
        words = re.sub(pattern, replacement, words)
    return words


def _as_option(match: re.Match[str]) -> str:
    """A match of `_READING_KEYWORD` as an option that can be pasted into a shell."""
    keyword, value = match.groups()
    option = "--" + keyword.replace("_", "-")
    if value is None:
        return f"`{option}`"
    # After a space, a value that starts with a dash would be taken for another option.
    separator = "=" if value.startswith("-") else " "
    return f"`{option}{separator}{shlex.quote(value)}`"
