"""What the command prints: a result as a table or as JSON, and its warnings and errors."""

import json
import math
import sys
from dataclasses import asdict
from datetime import datetime
from typing import Any

import numpy as np

import gsr
from gsr._cli.advice import in_command_terms

# A line lists no more variables than a reader can take in.
_MOST_NAMES = 5


def as_json(result: gsr.Detection, X: Any, seed: int) -> str:
    """The changes found in the DataFrame `X`, and the settings that found them, as JSON."""
    changes = []
    for change in result.changes:
        fields = asdict(change)
        changes.append({name: _json_value(value, X.index) for name, value in fields.items()})
    report = {
        "changes": changes,
        "rows": len(X),
        "columns": list(X.columns),
        "windows": result.settings.windows,
        "alpha": result.settings.alpha,
        "calibration": result.settings.method,
        "seed": seed,
        "backgrounds": result.backgrounds,
        "left_out": result.left_out,
    }
    return json.dumps(report, indent=2, allow_nan=False)


def as_text(result: gsr.Detection, X: Any) -> str:
    """A line that sums up the search of the DataFrame `X`, any changes, and the backgrounds."""
    paragraphs = [[_summary(result, X)]]
    if result.changes:
        # Only a scan raises an alarm at a row of its own.
        is_scan = isinstance(result.settings, gsr.Calibration)
        rows = [_cells(change, X.index) for change in result.changes]
        headings = [heading for heading in rows[0] if is_scan or heading != "detected"]
        table = [headings, *([row[heading] for heading in headings] for row in rows)]
        moves = [f"At row {change.index}: {change.describe()}" for change in result.changes]
        paragraphs += [_aligned_lines(table), moves]
    paragraphs.append(_backgrounds(result))
    return "\n\n".join("\n".join(map(_printable, lines)) for lines in paragraphs if lines)


def print_problem(kind: str, message: object) -> None:
    """Print a warning or an error as one line on standard error."""
    text = in_command_terms(str(message))
    print(f"gsr: {kind}: {_printable(text)}", file=sys.stderr)


def _summary(result: gsr.Detection, X: Any) -> str:
    """Such as "2 changes in 200 rows of 4 variables (windows 10, 20; alpha 0.05)"."""
    count = len(result.changes)
    changes = f"{count} changes" if count > 1 else f"{count or 'No'} change"
    N, d = X.shape
    variables = f"{d:,} variables" if d > 1 else "1 variable"
    windows = ", ".join(str(n) for n in result.settings.windows)
    alpha = result.settings.alpha
    return f"{changes} in {N:,} rows of {variables} (windows {windows}; alpha {alpha:g})"


def _backgrounds(result: gsr.Detection) -> list[str]:
    """A line such as "Allowed for a trend in visits, sales" for each one but the plain."""
    variables: dict[str, list[str]] = {}
    for name, background in result.backgrounds.items():
        if background not in ("steady", "constant"):
            variables.setdefault(background, []).append(str(name))
    lines = []
    for background, names in variables.items():
        others = len(names) - _MOST_NAMES
        listed = ", ".join(names[:_MOST_NAMES]) + (f" and {others:,} more" if others > 0 else "")
        lines.append(f"Allowed for {background} in {listed}")
    return lines


def _cells(change: gsr.Change, row_labels: Any) -> dict[str, str]:
    """One change's line of the table, by heading."""
    moves = []
    for name, direction in zip(change.variables, change.directions, strict=True):
        sign = "+" if direction > 0 else "-"
        moves.append(f"{name} ({sign})")
    earliest, latest = change.interval
    return {
        "row": str(change.index),
        "starts": str(_json_value(change.label, row_labels)),
        "detected": str(_json_value(change.detected_label, row_labels)),
        "kind": change.kind,
        "size": f"{change.size:.3g}",
        "p-value": f"{change.p_value:.2g}",
        "variables": ", ".join(moves),
        "row range": f"{earliest} to {latest}",
    }


def _aligned_lines(rows: list[list[str]]) -> list[str]:
    """A line for each row, with every cell padded to the widest of its column."""
    columns = zip(*rows, strict=True)
    widths = [max(len(cell) for cell in column) for column in columns]
    lines = []
    for row in rows:
        padded = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append("  ".join(padded).rstrip())
    return lines


def _json_value(value: Any, row_labels: Any) -> Any:
    """`value` as JSON can hold it: dates as ISO text, and None for what is not finite.

    A date keeps its time of day unless all the `row_labels` are midnights with no time zone.
    """
    if isinstance(value, tuple):
        return [_json_value(item, row_labels) for item in value]
    if isinstance(value, datetime):
        whole_days = row_labels.tz is None and row_labels.is_normalized
        return value.date().isoformat() if whole_days else value.isoformat()
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, np.generic):
        return value.item()
    return value


def _printable(text: str) -> str:
    """Spell out control characters, so that a name in a file cannot steer the terminal."""
    return "".join(char if char.isprintable() else ascii(char).strip("'") for char in text)
