"""The picture behind `Detection.plot`."""

from typing import Any

import matplotlib.dates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gsr._io.table import as_table, labels_of
from gsr._report.change import Change
from gsr.plots import GREY, KIND_STYLES, ORANGE

_MOST_TRACES = 6
_LONGEST_NAME = 24
_MEAN_STYLE: dict[str, Any] = {"color": ORANGE, "linewidth": 1.3}


def draw_overview(
    X: Any, changes: list[Change], edges: list[int], names: tuple[str, ...] | None, ax: Axes | None
) -> Figure:
    """Draw a few variables of `X`, each on its own scale, with their means and changes."""
    if ax is None:
        ax = plt.subplots(figsize=(6.4, 3.8), layout="constrained")[1]
    table, index = as_table(X, "X", 1), labels_of(X)[0]
    shown = _telling_columns(changes, names, table.shape[1])
    times = _time_axis(index, len(table), ax)
    for level, column in enumerate(shown):
        values = table[:, column].astype(float)
        values -= values.mean()
        values = values / (1.8 * np.abs(values).max() or 1) - level
        means = np.add.reduceat(values, edges[:-1]) / np.diff(edges)
        ax.plot(times, values, color=GREY, lw=0.6)
        ax.plot(times, np.repeat(means, np.diff(edges)), drawstyle="steps-post", **_MEAN_STYLE)
    for kind, style in KIND_STYLES.items():
        places = times[[change.index for change in changes if change.kind == kind]]
        if len(places):
            label = "mean shifts" if kind == "mean" else style["label"]
            ax.vlines(places, 0, 1, transform=ax.get_xaxis_transform(), **style | {"label": label})
    ticks = [_shortened(names[j]) if names else f"column {j}" for j in shown]
    # Users' names are text, even where they hold dollar signs.
    ax.set_yticks(-np.arange(len(shown)), ticks, parse_math=False)
    dim = table.shape[1]
    ax.set_ylabel("variable" if len(shown) == dim else f"{len(shown)} of {dim:,} variables")
    ax.margins(x=0)
    if changes:
        ax.lines[-1].set_label("segment mean")
        ax.legend(
            loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False, fontsize="small"
        )
    else:
        ax.set_title("no change detected")
    return ax.figure.figure


def _telling_columns(changes: list[Change], names: tuple[str, ...] | None, dim: int) -> list[int]:
    """Each change's leading variable, then each one's second, and so on; then any others."""
    places = {name: j for j, name in enumerate(names or range(dim))}
    ranked = [(rank, v) for change in changes for rank, v in enumerate(change.variables)]
    leading = [places[v] for _, v in sorted(ranked, key=lambda pair: pair[0]) if v in places]
    return list(dict.fromkeys([*leading, *range(dim)]))[:_MOST_TRACES]


def _time_axis(index: Any, rows: int, ax: Axes) -> Any:
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    dated = isinstance(index, pd.DatetimeIndex)
    ordered = index is not None and index.is_monotonic_increasing
    if not (ordered and (dated or index.dtype.kind in "iuf")):
        ax.set_xlabel("row")
        return np.arange(rows)
    ax.set_xlabel(_shortened(str(index.name or ("date" if dated else "row"))), parse_math=False)
    if not dated:
        return index.to_numpy(float)
    locator = matplotlib.dates.AutoDateLocator()
    ax.xaxis.set(
        major_locator=locator, major_formatter=matplotlib.dates.ConciseDateFormatter(locator)
    )
    return index.tz_localize(None).to_numpy()


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
