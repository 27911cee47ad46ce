"""Find the changes in a whole table."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from gsr._calibration.calibration import Calibration, as_calibration
from gsr._calibration.columns import names_from
from gsr._calibration.resampling import Resampling, default_paths
from gsr._calibration.target import as_target, default_windows
from gsr._inputs import Seed, as_rows, as_windows, labels_of
from gsr._offline.self_calibration import self_calibrate
from gsr._online.scan import scan
from gsr._report.detection import Detection

_ALPHA = 0.05


def detect(
    X: ArrayLike,
    calibration: Calibration | None = None,
    *,
    windows: int | Iterable[int] | None = None,
    alpha: float = _ALPHA,
    rng: Seed = None,
    progress: bool | None = None,
) -> Detection:
    """Find every change of mean or variance in `X`. There may be none.

    With a calibration, the changes are those that a :class:`Detector` reports when it is fed
    the rows one by one.

    Without one, `X` is its own reference. The variables are put on one scale, outlying rows are
    pulled in, and the thresholds come from shuffling the rows. If the rows are independent and
    nothing changes, any alarm then has probability at most `alpha`, whatever their law; beyond
    1,500 rows, the thresholds are extrapolated from shuffles of that length. When the rows are
    autocorrelated, an autoregression is fitted between the changes and the scan is repeated. A
    warning tells of dependence that this cannot remove. All this uses hindsight.

    Parameters
    ----------
    X : array or DataFrame of shape (rows, d)
        A 1-D array is one variable. Index labels and column names come back in the result.
    calibration : Calibration, optional
        From :func:`calibrate` or :func:`calibrate_on`. It fixes `windows` and `alpha`.
    windows : int or sequence of int, optional
        By default up to three, each twice the last. The longest is about a quarter of the rows,
        and at most 100.
    alpha : float
        The probability of any false alarm in the whole of `X`: at least 0.001.
    rng : int or numpy.random.Generator, optional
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
    """
    index, labels = labels_of(X)
    if calibration is not None:
        fixed = as_calibration(calibration).windows
        if alpha not in (_ALPHA, calibration.alpha) or (
            windows is not None and as_windows(windows) != fixed
        ):
            raise ValueError(
                f"the calibration fixes windows={fixed} and alpha={calibration.alpha:g}, got "
                f"windows={windows!r} and alpha={alpha!r}; give those when calibrating"
            )
        changes = list(scan(X, calibration))
    else:
        rows = as_rows(X, "X", 8 if windows is None else 2 * as_windows(windows)[-1])
        halves = default_windows(len(rows)) if windows is None else windows
        target = as_target(halves, alpha, len(rows), None)
        paths = default_paths(target.alpha, alarms=50)
        resampling = Resampling(target, paths, np.random.default_rng(rng), 1, progress)
        changes, calibration = self_calibrate(rows, names_from(labels), resampling)
    if index is not None:
        changes = [
            replace(change, label=index[change.index], detected_label=index[change.detected_at])
            for change in changes
        ]
    return Detection(changes, calibration, X)
