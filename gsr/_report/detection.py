"""The result of `detect`, as a list, a table and a picture."""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from gsr._calibration.calibration import Calibration
from gsr._inputs import labels_of
from gsr._report.change import Change

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, eq=False)
class Detection:
    """What :func:`detect` found."""

    changes: list[Change]
    """The changes in order of time; empty if there are none."""
    calibration: Calibration
    """The calibration that was given or made."""
    _data: Any = field(repr=False)

    def to_frame(self) -> "DataFrame":
        """A row for each change and a column for each of its attributes.

        The labels come first, if the data had an index.
        """
        import pandas as pd

        names = [f.name for f in fields(Change) if f.compare]
        if labels_of(self._data)[0] is not None:
            names = ["label", "detected_label", *names]
        return pd.DataFrame([vars(change) for change in self.changes], columns=names)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """Draw the variables that changed most, one above another, with a line at each change.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, in a new figure.
        """
        from gsr._report.picture import draw_overview

        return draw_overview(self._data, self.changes, self.calibration.columns, ax)
