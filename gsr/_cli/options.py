"""The options of the command `gsr`."""

import argparse
import csv
import re
from typing import Any

import gsr

READING = (
    "columns", "gaps", "index", "names", "values", "header",
    "date_format", "decimal", "separator", "encoding", "sheet",
)  # fmt: skip
"""The options that go to `read_table`, under the same names."""


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gsr", description="Find changes of mean and variance with graph spanning ratios."
    )
    parser.add_argument("--version", action="version", version=f"gsr {gsr.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    about = "find the changes in a file whose rows are time"
    detect = commands.add_parser("detect", help=about, description=about)
    about = "download the S&P 500 panel (30 MB) to the cache, or to the folder GSR_DATA"
    commands.add_parser("fetch", help=about, description=about).add_argument(
        "dataset", choices=["sp500"]
    )

    add = detect.add_argument
    add("file", metavar="FILE", help="text, xlsx or Parquet, packed or not; - for standard input")
    either = detect.add_mutually_exclusive_group().add_argument
    either("--reference", metavar="FILE", help="rows without a change, to learn from")
    either("--changes", type=_count, metavar="K", help="report the best K, significant or not")
    add("--scan", choices=["centred", "multiscale"], help="with --reference (default: centred)")
    add("--windows", nargs="+", type=_counts, action=_Join, metavar="N", help="such as 10,20,40")
    add("--alpha", type=float, default=0.05, help="chance of any false alarm (default: 0.05)")
    add("--log-returns", action="store_true", help="the values are prices: scan their returns")
    add("--seed", type=_count, default=0, help="for the random shuffles (default: 0)")
    add("--json", action="store_true", help="print JSON in place of a table")
    add("--plot", metavar="IMAGE", help="also save a picture: .png, .svg or .pdf")

    add = detect.add_argument_group("reading FILE and the reference").add_argument
    add("--columns", nargs="+", type=_names, action=_Join, metavar="NAME", help="the variables")
    rules = ["error", "drop-rows", "drop-columns", "fill"]
    add("--gaps", choices=rules, default="error", help="fill repeats the value before")
    add("--index", metavar="NAME", help="the column of dates or row labels")
    add("--no-index", dest="index", action="store_const", const=False, help="there is none")
    add("--names", metavar="NAME", help="a long table's column of names")
    add("--values", metavar="NAME", help="a long table's column of values")
    add("--header", type=_count, metavar="LINE", help="the line of column names; 0 for none")
    add("--date-format", metavar="FORMAT", help="dmy, mdy, ymd, or a pattern such as %%Y%%j")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--separator", type=_separator, metavar="CHAR", help="one character, tab or space")
    add("--encoding", metavar="NAME", help="such as cp1251")
    add("--sheet", metavar="NAME", help="a workbook's sheet, or a file in a zip archive")
    return parser


def as_flags(message: str) -> str:
    """Respell the keywords in a message of `read_table`: `gaps="fill"` becomes `--gaps fill`."""

    def flag(match: re.Match[str]) -> str:
        return f"`--{match[1].replace('_', '-')}{f' {match[2]}' if match[2] else ''}`"

    message = message.replace("`index=False`", "`--no-index`")
    return re.sub(rf'`({"|".join(READING)})(?:="?([^"`]+)"?)?`', flag, message)


class _Join(argparse.Action):
    """Take a list with spaces or commas between its items, or from a repeated option."""

    def __call__(self, parser: Any, options: Any, lists: Any, flag: Any = None) -> None:
        earlier = getattr(options, self.dest) or []
        setattr(options, self.dest, earlier + [item for items in lists for item in items])


def _names(text: str) -> list[str]:
    return [name for row in csv.reader(text.splitlines()) for name in row if name.strip()]


def _count(text: str) -> int:
    if not text.strip().isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number from 0 up, got {text!r}")
    return int(text)


def _counts(text: str) -> list[int]:
    return [_count(part) for part in _names(text)]


def _separator(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)
