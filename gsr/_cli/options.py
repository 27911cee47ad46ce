"""The options of the command `gsr`."""

import argparse
import csv
from pathlib import Path
from typing import Any

import gsr
from gsr._arguments import as_probability

READING_OPTIONS = (
    "columns", "gaps", "index", "names", "values", "header",
    "date_format", "decimal", "separator", "encoding", "sheet",
)  # fmt: skip
"""The options that go to `read_table`, under the same names."""

SMALLEST_ALPHA = 0.001
"""A smaller level needs more shuffles than the library makes unasked, and no option asks."""


def make_parser() -> argparse.ArgumentParser:
    """The parser of `gsr detect` and `gsr fetch`."""
    parser = argparse.ArgumentParser(
        prog="gsr", description="Find changes of mean and variance with graph spanning ratios."
    )
    parser.add_argument("--version", action="version", version=f"gsr {gsr.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    about = "find the changes in a file whose rows are time"
    detect = commands.add_parser("detect", help=about, description=about)
    _add_detection_options(detect)
    _add_reading_options(detect)

    about = "download the S&P 500 panel (30 MB) to the cache, or to the folder GSR_DATA"
    fetch = commands.add_parser("fetch", help=about, description=about)
    fetch.add_argument("dataset", choices=["sp500"])
    return parser


def check_options(options: argparse.Namespace) -> None:
    """Refuse options of `gsr detect` that cannot work, before any file is read."""
    if options.plot is not None:
        _check_plot(Path(options.plot).expanduser(), [options.file, options.reference])
    if options.scan and options.reference is None:
        raise ValueError("--scan needs --reference; a file on its own is searched at every scale")
    if not options.past and options.reference is None:
        raise ValueError("--no-past needs --reference; a file on its own has no past")
    if options.gaps == "impute" and options.reference is None:
        raise ValueError("--gaps impute needs --reference; without one, use `--gaps drop-rows`")
    if options.gaps == "impute" and options.log_returns:
        raise ValueError("--log-returns needs every price; use `--gaps drop-rows`")
    if options.scan == "multiscale" and options.windows is not None:
        raise ValueError("--scan multiscale chooses its own windows; leave out `--windows`")
    if options.file == options.reference == "-":
        raise ValueError("standard input can be only one of the file and the reference")
    if as_probability(options.alpha) < SMALLEST_ALPHA:
        raise ValueError(
            f"--alpha {options.alpha} is too small for the command's shuffles to resolve; "
            f"use `--alpha {SMALLEST_ALPHA}` or more"
        )


def _check_plot(plot: Path, inputs: list[str | None]) -> None:
    """Refuse a picture that could not be saved, or that would replace one of the `inputs`."""
    files = [Path(path).expanduser() for path in inputs if path and path != "-"]
    if plot.exists() and any(plot.samefile(file) for file in files):
        raise ValueError(f"--plot {plot} would overwrite an input; choose another name")
    if plot.suffix.lower() not in (".png", ".svg", ".pdf", ".jpg", ".jpeg"):
        raise ValueError(f"--plot must end in .png, .svg, .pdf or .jpg, got {plot}")
    if not plot.parent.is_dir():
        raise ValueError(f"--plot {plot}: the folder {plot.parent} does not exist")


def _add_detection_options(detect: argparse.ArgumentParser) -> None:
    """Add the file, and the options that say what to look for and how to show it."""
    add = detect.add_argument
    add("file", metavar="FILE", help="text, xlsx or Parquet, packed or not; - for standard input")
    either = detect.add_mutually_exclusive_group().add_argument
    either("--reference", metavar="FILE", help="rows without a change, to learn from")
    either("--changes", type=_count, metavar="K", help="report the best K, significant or not")
    add("--scan", choices=["centred", "multiscale"], help="with --reference (default: centred)")
    about_past = "the reference only describes the noise: do not compare the file's level with it"
    add("--no-past", dest="past", action="store_false", help=about_past)
    add("--windows", nargs="+", type=_counts, action=_Join, metavar="N", help="such as 10,20,40")
    about_alpha = f"chance of any false alarm, at least {SMALLEST_ALPHA} (default: 0.05)"
    add("--alpha", type=float, default=0.05, help=about_alpha)
    add("--log-returns", action="store_true", help="the values are prices: scan their returns")
    add("--seed", type=_count, default=0, help="for the random shuffles (default: 0)")
    add("--json", action="store_true", help="print JSON in place of a table")
    add("--plot", metavar="IMAGE", help="also save a picture: .png, .svg or .pdf")


def _add_reading_options(detect: argparse.ArgumentParser) -> None:
    """Add an option for each of the `READING_OPTIONS`."""
    add = detect.add_argument_group("reading FILE and the reference").add_argument
    add("--columns", nargs="+", type=_names, action=_Join, metavar="NAME", help="the variables")
    rules = ["error", "drop-rows", "drop-columns", "fill", "impute"]
    about_gaps = "fill repeats the value before; impute, which needs --reference, predicts it"
    add("--gaps", choices=rules, default="error", help=about_gaps)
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


class _Join(argparse.Action):
    """Make one list of an option's items, whether spaces, commas or repeated options part them."""

    def __call__(self, parser: Any, options: Any, lists: Any, flag: Any = None) -> None:
        items = list(getattr(options, self.dest) or [])
        for items_of_one_argument in lists:
            items.extend(items_of_one_argument)
        setattr(options, self.dest, items)


def _names(text: str) -> list[str]:
    """Split at commas, as in a CSV file, so that a name in double quotes may hold one."""
    rows = csv.reader(text.splitlines())
    return [name for row in rows for name in row if name.strip()]


def _count(text: str) -> int:
    if not text.strip().isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number from 0 up, got {text!r}")
    return int(text)


def _counts(text: str) -> list[int]:
    return [_count(part) for part in _names(text)]


def _separator(text: str) -> str:
    """A tab or a space is hard to type in a shell, so it may be given by name."""
    by_name = {"tab": "\t", "\\t": "\t", "space": " "}
    return by_name.get(text, text)
