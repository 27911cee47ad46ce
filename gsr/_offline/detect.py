"""Find the changes in a whole table."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from gsr._arguments import as_count, as_windows
from gsr._calibration.calibration import Calibration, as_calibration
from gsr._calibration.columns import names_from
from gsr._calibration.hindsight import Hindsight
from gsr._calibration.resampling import Resampling, default_paths
from gsr._calibration.target import as_target, default_windows
from gsr._io.frames import in_time_order
from gsr._io.table import as_rows, labels_of
from gsr._offline.segment import SHORTEST_SEGMENT, segment
from gsr._online.blocks import scan_table
from gsr._report.change import Change
from gsr._report.detection import Detection, Settings
from gsr._types import Seed
from gsr._warnings import DataWarning

_ALPHA = 0.05


def detect(
    X: ArrayLike,
    calibration: Calibration | None = None,
    *,
    windows: int | Iterable[int] | None = None,
    alpha: float | None = None,
    n_changes: int | None = None,
    rng: Seed = None,
    progress: bool | None = None,
) -> Detection:
    """Find every change of mean or variance in `X`. There may be none.

    With a calibration, the changes are those that a :class:`Detector` reports when it is fed
    the rows one by one. If a multiscale alarm is still held at the last row, it draws a warning.

    Without one, the table is searched at every scale, with the spanning ratios of unequal splits.
    Each change is then judged on the whole of the two segments beside it: for a shift in many
    variables, a shift in few, and a change of variance. Units, heavy tails, correlation and
    AR(1) dependence are allowed for. Outliers are winsorised, and no segment is under five rows.

    If the rows are independent and share one law, whatever it is, the chance of any report is at
    most `alpha`: nothing is reported unless a permutation test agrees. Under autocorrelation the
    level is approximate. Where rows wander or follow a trend there is none, and the steps that
    stand out are reported with a :class:`TrendWarning`.

    Parameters
    ----------
    X : array or DataFrame of shape (rows, d)
        A 1-D array is one variable. Tables of polars, Arrow and xarray serve too. Labels and
        names come back in the result. A table dated newest first is reversed, with a warning.
    calibration : Calibration, optional
        From :func:`calibrate` or :func:`calibrate_on`. It fixes `windows` and `alpha`.
    windows : int or sequence of int, optional
        The half-widths of the result's calibration. By default up to three, each twice the last;
        the longest is about a quarter of the rows, and at most 100. If given, the search splits
        no interval narrower than the shortest whole window, and one under 5 admits segments
        that short.
    alpha : float, optional
        The probability of any false alarm in the whole of `X`: at least 0.001, by default 0.05.
    n_changes : int, optional
        Report the best so many changes, significant or not. Not with a calibration.
    rng : int or numpy.random.Generator, optional
        For the shuffles. They decide whether a doubtful table has changes, never where.
    progress : bool, optional
        Whether to show a progress bar. By default, only long runs do.

    Returns
    -------
    Detection

    Examples
    --------
    >>> X = np.random.default_rng(0).standard_normal((200, 20))
    >>> X[120:] *= 2
    >>> result = detect(X, alpha=0.01, rng=0)
    >>> [(change.index, change.kind) for change in result.changes]
    [(120, 'var_up')]
    >>> result.segments()[["start", "end"]].to_numpy().tolist()
    [[0, 120], [120, 200]]
    """
    X = in_time_order(X, "X")
    index = labels_of(X)[0]
    settings: Settings
    if calibration is not None:
        fixed = as_calibration(calibration).windows
        if alpha not in (None, _ALPHA, calibration.alpha) or (
            windows is not None and windows is not fixed and as_windows(windows) != fixed
        ):
            raise ValueError(
                f"the calibration fixes windows={fixed} and alpha={calibration.alpha:g}, got "
                f"windows={windows!r} and alpha={alpha!r}; give those when calibrating"
            )
        if alpha not in (None, calibration.alpha):
            message = (
                f"alpha={alpha:g} is ignored: the calibration fixes it at {calibration.alpha:g}"
            )
            warnings.warn(message, DataWarning, stacklevel=2)
        if n_changes is not None:
            raise ValueError(
                "n_changes is for a table on its own, but a calibration reports whatever crosses "
                "its thresholds; give one or the other"
            )
        changes, settings = list(scan_table(X, calibration)), calibration
    else:
        alpha = _ALPHA if alpha is None else alpha
        changes, settings = _on_its_own(X, windows, alpha, n_changes, rng, progress)
    if index is not None:
        changes = [
            replace(change, label=index[change.index], detected_label=index[change.detected_at])
            for change in changes
        ]
    return Detection(changes, settings, X)


def _on_its_own(
    X: ArrayLike,
    windows: int | Iterable[int] | None,
    alpha: float,
    n_changes: int | None,
    rng: Seed,
    progress: bool | None,
) -> tuple[list[Change], Hindsight]:
    halves = None if windows is None else as_windows(windows)
    rows, names = as_rows(X, "X", 2 * halves[-1] if halves else 8), names_from(labels_of(X)[1])
    target = as_target("centred", halves or default_windows(len(rows)), alpha, len(rows), None)
    now, later = map(np.random.default_rng, np.random.default_rng(rng).integers(2**63, size=2))
    resampling = Resampling(target, default_paths(target.alpha), later, 1, progress)
    changes, caveat = segment(
        rows,
        names or range(rows.shape[1]),
        narrowest=2 * halves[0] if halves else min(2 * SHORTEST_SEGMENT, len(rows)),
        windows=target.scanner.windows,
        alpha=target.alpha,
        n_changes=None if n_changes is None else as_count(n_changes, "n_changes", 0),
        rng=now,
        progress=progress,
    )
    if caveat:
        warnings.warn(caveat, stacklevel=3)
    edges = np.array([0, *(change.index for change in changes), len(rows)])
    return changes, Hindsight(rows.copy(), edges, names, resampling)
