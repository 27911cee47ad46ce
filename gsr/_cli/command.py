"""Run the command: results on standard output, everything else on standard error."""

import io
import os
import signal
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import gsr
from gsr._cli.options import READING_OPTIONS, check_options, make_parser
from gsr._cli.output import as_json, as_text, print_problem

# Shells report a program that a signal stopped as 128 plus the signal's number.
_INTERRUPTED = 128 + signal.SIGINT
# Sharp enough for a report or a slide.
_PLOT_DPI = 150
# A warning lists no more names than fit on a line or two.
_MOST_NAMES_SHOWN = 10


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command. Return 0 if it worked, with or without changes, and 1 if not."""
    options = make_parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal cannot encode is spelt out, and does not stop the output.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run(options)
        return 0
    except BrokenPipeError:
        # The reader, such as head, has gone: keep Python from flushing into the pipe again.
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, sys.stdout.fileno())
    except OSError as error:
        print_problem("error", f"{error.filename}: {error.strerror}" if error.filename else error)
    except ValueError as error:
        print_problem("error", error)
    except MemoryError:
        print_problem("error", "out of memory; split the file")
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 1


def _run(options: Namespace) -> None:
    """Run `gsr fetch` or `gsr detect`, and print each warning as one line."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: print_problem("warning", message)
        if options.command == "fetch":
            from gsr import datasets

            print(datasets.fetch_sp500())
        else:
            _detect(options)
    sys.stdout.flush()


def _detect(options: Namespace) -> None:
    """Search the file on its own, or scan it with thresholds learnt from the reference."""
    check_options(options)
    settings = {"windows": options.windows, "alpha": options.alpha, "rng": options.seed}
    if options.reference is None:
        X = _read(options.file, options, options.gaps)
        result = gsr.detect(X, n_changes=options.changes, **settings)
    else:
        X, reference = _read_both(options)
        settings |= {"scan": options.scan or "centred", "past": options.past}
        calibration = gsr.calibrate_on(reference, horizon=len(X), **settings)
        imputes = options.gaps == "impute"
        result = gsr.detect(X, calibration, missing="impute" if imputes else "error")

    print(as_json(result, X, options.seed) if options.json else as_text(result, X))
    if options.plot is not None:
        _save_plot(result, Path(options.plot).expanduser())


def _read_both(options: Namespace) -> tuple[Any, Any]:
    """The file and its reference. Only the file's gaps can be imputed: that takes a calibration."""
    from gsr._io.files.gaps import GAP_ADVICE

    imputes = options.gaps == "impute"
    try:
        X = _read(options.file, options, "keep" if imputes else options.gaps)
    except ValueError as error:
        if options.log_returns or GAP_ADVICE not in str(error):
            raise
        # Dropping rows from a stream that follows its past would leave a jump.
        raise ValueError(str(error).replace(GAP_ADVICE, "set `--gaps impute`")) from None
    reference = _read(options.reference, options, "drop-rows" if imputes else options.gaps)
    if options.gaps == "drop-columns":
        return _keep_shared_columns(X, reference)
    if imputes and (dead := list(reference.columns.difference(X.columns, sort=False))):
        message = f"the file has no values for {dead[:_MOST_NAMES_SHOWN]}, so they are not watched"
        warnings.warn(message, gsr.ReadWarning, stacklevel=1)
        X = X.reindex(columns=[*X.columns, *dead])
    return X, reference


def _read(path: str, options: Namespace, gaps: str) -> Any:
    """The DataFrame in a file, or its log returns. The path "-" is standard input."""
    source = sys.stdin.buffer if path == "-" else path
    keywords = {name: getattr(options, name) for name in READING_OPTIONS} | {"gaps": gaps}
    table = gsr.read_table(source, **keywords)
    if not options.log_returns:
        return table
    try:
        return gsr.log_returns(table)
    except ValueError as error:
        raise ValueError(f"{Path(path).name}: {error}") from None


def _keep_shared_columns(X: Any, reference: Any) -> tuple[Any, Any]:
    """Keep the columns that both DataFrames have. Each may have lost others to its gaps."""
    shared = X.columns.intersection(reference.columns, sort=False)
    if shared.empty:
        raise ValueError("the file and the reference share no column without gaps")
    unshared = list(X.columns.symmetric_difference(reference.columns))
    if unshared:
        shown = unshared[:_MOST_NAMES_SHOWN]
        message = f"left out {len(unshared):,} column(s) complete in only one file: {shown}"
        warnings.warn(message, gsr.ReadWarning, stacklevel=1)
    return X[shared], reference[shared]


def _save_plot(result: gsr.Detection, path: Path) -> None:
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")  # the one that needs no screen
    figure = result.plot()
    figure.savefig(path, dpi=_PLOT_DPI)
    plt.close(figure)
