"""The picture behind `Detection.plot`."""

from typing import Any

import matplotlib.dates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gsr._report.change import Change
from gsr._report.summary import Summary
from gsr._types import Floats
from gsr.plots import GREY, KIND_STYLES, ORANGE

# A longer name would squeeze the plot.
_LONGEST_NAME = 24
# Traces lie 1 apart. With this many of its largest deviations to the unit, two just touch.
_DEVIATIONS_PER_UNIT = 1.8
# Without a margin, the axis would hide a change at the first row.
_MARGIN_FOR_ROW_0 = 0.02


def draw_overview(summary: Summary, changes: list[Change], ax: Axes | None) -> Figure:
    """Draw a few variables, each on its own scale, with their segments' means and the changes."""
    if ax is None:
        _, ax = plt.subplots(figsize=(6.4, 3.8), layout="constrained")
    times = _time_axis(ax, summary.labels, summary.edges[-1])
    for place, (column, values) in enumerate(summary.traces.items()):
        means = np.repeat(summary.means[:, column], np.diff(summary.edges))
        _draw_trace(ax, times, values, means, height=-place)
    _name_traces(ax, summary)
    _mark_changes(ax, times, changes)
    at_the_edge = changes and changes[0].index == 0
    ax.margins(x=_MARGIN_FOR_ROW_0 if at_the_edge else 0)
    if changes:
        ax.lines[-1].set_label("segment mean")
        ax.legend(
            loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False, fontsize="small"
        )
    else:
        ax.set_title("no change detected")
    return ax.figure.figure  # the whole figure, even from within a subfigure


def _draw_trace(ax: Axes, times: Any, values: Any, means: Floats, height: int) -> None:
    """Draw one variable about this `height`, and its segment's mean at each row. NaN is a gap."""
    values = values.astype(float)
    present = values[~np.isnan(values)]
    centre = present.mean() if len(present) else 0
    unit = _DEVIATIONS_PER_UNIT * np.abs(present - centre).max(initial=0) or 1
    ax.plot(times, height + (values - centre) / unit, color=GREY, linewidth=0.6)
    steps = height + (means - centre) / unit
    ax.plot(times, steps, drawstyle="steps-post", color=ORANGE, linewidth=1.3)


def _name_traces(ax: Axes, summary: Summary) -> None:
    """Write each variable's name beside its trace. The traces lie at heights 0, −1, −2, ..."""
    names, columns = summary.names, list(summary.traces)
    ticks = [_shortened(names[j]) if names else f"column {j}" for j in columns]
    # Users' names are text, even where they hold dollar signs.
    ax.set_yticks(-np.arange(len(ticks)), ticks, parse_math=False)
    dim = summary.means.shape[1]
    ax.set_ylabel("variable" if len(ticks) == dim else f"{len(ticks)} of {dim:,} variables")


def _mark_changes(ax: Axes, times: Any, changes: list[Change]) -> None:
    """Draw a line from bottom to top at each change, in the style of its kind."""
    for kind, style in KIND_STYLES.items():
        rows = [change.index for change in changes if change.kind == kind]
        if not rows:
            continue
        if kind == "mean":  # "mean" alone could be taken for the segments' means
            style = style | {"label": "mean shifts"}
        ax.vlines(times[rows], 0, 1, transform=ax.get_xaxis_transform(), **style)


def _time_axis(ax: Axes, labels: Any, rows: int) -> Any:
    """Label the axis, and return each row's place on it: its date or number, or else its row."""
    if isinstance(labels, pd.PeriodIndex):
        labels = labels.to_timestamp()
    dated = isinstance(labels, pd.DatetimeIndex)
    in_order = labels is not None and labels.is_monotonic_increasing
    if not (in_order and (dated or labels.dtype.kind in "iuf")):
        ax.set_xlabel("row")
        return np.arange(rows)
    title = labels.name or ("date" if dated else "row")
    ax.set_xlabel(_shortened(str(title)), parse_math=False)
    if not dated:
        return labels.to_numpy(float)
    locator = matplotlib.dates.AutoDateLocator()
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(matplotlib.dates.ConciseDateFormatter(locator))
    return labels.tz_localize(None).to_numpy()


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
