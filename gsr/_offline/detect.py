"""Find the changes in a whole table: by a search, or by a scan if there is a calibration."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from gsr._arguments import as_count, as_windows
from gsr._calibration.calibration import Calibration, as_calibration
from gsr._calibration.hindsight import Hindsight
from gsr._calibration.resampling import SMALLEST_ALPHA, Resampling, default_paths
from gsr._calibration.target import as_target
from gsr._calibration.windows import default_windows
from gsr._io.table import Table, as_table
from gsr._offline.segment import Segmentation, segment
from gsr._offline.tuning import SHORTEST_SEGMENT
from gsr._online.blocks import scan_table
from gsr._online.detector import Missing, as_missing, scan_with_gaps
from gsr._report.detection import Detection, Settings
from gsr._report.summary import summarise
from gsr._types import Seed
from gsr._warnings import DataWarning, warn

_DEFAULT_ALPHA = 0.05
# Fewer rows than two parts of four say next to nothing about a mean or a variance.
_FEWEST_ROWS = 8


def detect(
    X: ArrayLike,
    calibration: Calibration | None = None,
    *,
    windows: int | Iterable[int] | None = None,
    alpha: float | None = None,
    n_changes: int | None = None,
    missing: Missing = "error",
    rng: Seed = None,
    progress: bool | None = None,
) -> Detection:
    """Find every change of mean or variance in `X`. There may be none.

    With a calibration, the changes are those that a :class:`Detector` reports when it is fed
    the rows one by one. If a multiscale alarm is still held at the last row, it draws a warning.

    Without one, each variable is taken for steps plus a background: steady, autocorrelated,
    drifting, trending or cyclic. The table is searched at every scale, and each change is judged
    on the two segments beside it, by the spanning ratio after whitening. The mean or the variance
    may change, in many variables or in one. Outliers are winsorised, and no segment is under five
    rows. A bend in a trend is not a step, and nor is a change of rhythm.

    If the rows are independent and share one law, whatever it is, the chance of any report is at
    most `alpha`: nothing is reported unless a permutation test agrees. That is proved only for a
    table with no change at all. Against other backgrounds the level is approximate. Where the
    model itself is only approximate, small changes are left out, with a warning.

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
        Report the best so many changes, significant and important or not. Not with a calibration.
    missing : "error" or "impute"
        As in :class:`Detector`. Only with a calibration.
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
    settings: Settings
    found: Segmentation | None = None
    imputes = as_missing(missing) == "impute"
    if calibration is None:
        if imputes:
            raise ValueError(
                'missing="impute" needs a calibration; to search a table on its own, '
                "drop the rows that have gaps"
            )
        halves = None if windows is None else as_windows(windows)
        table = as_table(X, "X", 2 * halves[-1] if halves else _FEWEST_ROWS)
        alpha = _DEFAULT_ALPHA if alpha is None else alpha
        found, settings = _search(table, halves, alpha, n_changes, rng, progress)
        changes = found.changes
    else:
        settings = as_calibration(calibration)
        _require_agreement(calibration, windows, alpha, n_changes)
        scanner = calibration.scanner
        least_rows = scanner.windows[0] if calibration.past else scanner.warm_up
        table = as_table(X, "X", least_rows, None if imputes else 'pass missing="impute"')
        scan = scan_with_gaps if imputes else scan_table
        changes = list(scan(table, calibration))

    if (labels := table.labels) is not None:
        changes = [
            replace(change, label=labels[change.index], detected_label=labels[change.detected_at])
            for change in changes
        ]
    summary = summarise(table, changes, settings.columns, found.curves if found else None)
    if found is None:
        return Detection(changes, settings, summary)
    names: Sequence[str | int] = table.names or range(len(found.backgrounds))
    backgrounds = dict(zip(names, found.backgrounds, strict=True))
    return Detection(changes, settings, summary, backgrounds, found.left_out)


def _require_agreement(
    calibration: Calibration,
    windows: int | Iterable[int] | None,
    alpha: float | None,
    n_changes: int | None,
) -> None:
    """Refuse the settings of a search, unless they only repeat the calibration's."""
    # A multiscale scan's own windows begin at 1, which `as_windows` would refuse.
    other_windows = (
        windows is not None
        and windows is not calibration.windows
        and as_windows(windows) != calibration.windows
    )
    other_alpha = alpha not in (None, calibration.alpha)
    # Programs pass on the default alpha without meaning anything by it, so that is no error.
    if other_windows or (other_alpha and alpha != _DEFAULT_ALPHA):
        raise ValueError(
            f"the calibration fixes windows={calibration.windows} and alpha={calibration.alpha:g}, "
            f"got windows={windows!r} and alpha={alpha!r}; give those when calibrating"
        )
    if other_alpha:
        message = f"alpha={alpha:g} is ignored: the calibration fixes it at {calibration.alpha:g}"
        warn(DataWarning(message))
    if n_changes is not None:
        raise ValueError(
            "n_changes is for a table on its own, but a calibration reports whatever crosses "
            "its thresholds; give one or the other"
        )


def _search(
    table: Table,
    windows: tuple[int, ...] | None,
    alpha: float,
    n_changes: int | None,
    rng: Seed,
    progress: bool | None,
) -> tuple[Segmentation, Hindsight]:
    """The changes in a table on its own, and the means to calibrate for the rows that follow."""
    rows = table.floats()
    length, dim = rows.shape
    target = as_target("centred", windows or default_windows(length), alpha, length, None)
    if target.alpha < SMALLEST_ALPHA:
        raise ValueError(
            f"alpha={target.alpha:g} is too small for a search, which rests on shuffles; "
            f"it must be at least {SMALLEST_ALPHA:g}"
        )
    # The calibration is learnt later, if at all, so it gets a generator of its own.
    search_seed, calibration_seed = np.random.default_rng(rng).integers(2**63, size=2)
    found = segment(
        rows,
        table.names or range(dim),
        narrowest=2 * windows[0] if windows else min(2 * SHORTEST_SEGMENT, length),
        windows=target.scanner.windows,
        alpha=target.alpha,
        n_changes=None if n_changes is None else as_count(n_changes, "n_changes", 0),
        rng=np.random.default_rng(search_seed),
        progress=progress,
    )
    for caveat in found.caveats:
        warn(caveat)
    edges = np.array([0, *(change.index for change in found.changes), length])
    generator = np.random.default_rng(calibration_seed)
    resampling = Resampling(target, default_paths(target.alpha), generator, 1, progress)
    return found, Hindsight(rows.copy(), edges, table.names, resampling)
