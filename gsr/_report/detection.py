"""The result of `detect`, as a list, a table and a picture."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._calibration.hindsight import Hindsight
from gsr._report.change import Change
from gsr._report.summary import Summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


Settings = Calibration | Hindsight


@dataclass(frozen=True, eq=False)
class Detection:
    """What :func:`detect` found. It stays as it is, whatever later happens to the table."""

    changes: list[Change]
    """The changes in order of time; empty if there are none."""
    settings: Settings = field(repr=False)
    _summary: Summary = field(repr=False)
    backgrounds: dict[str | int, str] = field(default_factory=dict, repr=False)
    """What a search allowed for in each variable, such as "steady", "autocorrelation", "a drift" or
    "a trend and a cycle of 7 rows". It is empty after a scan."""
    left_out: int = field(default=0, repr=False)
    """How many significant changes a search left out as too small to matter. Add them to
    `n_changes` to bring them back."""

    @cached_property
    def calibration(self) -> Calibration:
        """The calibration that was given, or else one for watching the rows that follow.

        That one is learnt on first use, from the table with its changes undone. It only describes
        the noise, as with ``past=False`` in :func:`calibrate_on`.
        """
        return self.settings if isinstance(self.settings, Calibration) else self.settings.learn()

    def to_frame(self) -> "DataFrame":
        """A row for each change and a column for each of its attributes.

        The labels come first, if the data had an index.
        """
        import pandas as pd

        names = [f.name for f in fields(Change) if f.compare]  # all but the two labels
        if self._summary.labels is not None:
            names = ["label", "detected_label", *names]
        return pd.DataFrame([vars(change) for change in self.changes], columns=names)

    def _repr_html_(self) -> str:
        """The table that a notebook shows."""
        if not self.changes:
            return "<p>No change detected.</p>"
        frame = self.to_frame()
        frame["variables"] = [change.describe() for change in self.changes]
        shown = ["label", "index", "kind", "size", "p_value", "detected_at", "variables"]
        # Those classes keep a dollar sign in a name from starting a formula.
        return frame.filter(shown).to_html(
            float_format="{:.3g}".format,
            max_rows=60,
            border=0,
            classes="tex2jax_ignore mathjax_ignore",
        )

    def segments(self) -> "DataFrame":
        """A row for each segment between changes: where it lies, and each variable's mean and sd.

        Its rows are ``X[start:end]``. If the data had an index, `start_label` and `end_label` are
        those of its first and last row. Then come `mean_NAME` and `sd_NAME` for each variable, in
        the data's own units and with any outliers left in. Missing cells are left out. A change
        at row 0 has no rows before it, and so adds no segment.
        """
        import pandas as pd

        summary = self._summary
        starts, ends = summary.edges[:-1], summary.edges[1:]
        places = {"start": starts, "end": ends}
        if summary.labels is not None:
            places["start_label"] = summary.labels[starts]
            places["end_label"] = summary.labels[ends - 1]
        names = summary.names or range(summary.means.shape[1])
        headings = [f"{figure}_{name}" for name in names for figure in ("mean", "sd")]
        figures = np.stack([summary.means, summary.sds], axis=-1).reshape(len(starts), -1)
        return pd.concat([pd.DataFrame(places), pd.DataFrame(figures, columns=headings)], axis=1)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the variables that changed most, one above another, with a line at each change.

        Each variable is drawn with its scale, and with its mean in each segment. After a search,
        that line also follows its trend, drift and cycles.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, in a new figure.
        """
        from gsr._report.picture import draw_overview

        return draw_overview(self._summary, self.changes, ax)
