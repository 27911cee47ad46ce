"""Detection delay at an equal false-alarm rate, against gridcp and changepoint-online.

A peer is reduced to a score for each row, and its threshold is the quantile of the highest score
on change-free streams, so that 5% of those raise a false alarm. gsr is used as its users use it.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, product

import numpy as np
from changepoint_online import MDFocus, MDGaussian, get_2d_pruning_dimentions
from gridcp import GridDetector
from gridcp.scores import CUSUM, GaussianMeanOrVariance
from report import SCANS, table

import gsr

DIM, ROWS, CHANGE_AT, ALPHA = 20, 200, 120, 0.05
QUIET_STREAMS, CHANGED_STREAMS = 400, 100
# The shift of each variable, and the factor on the standard deviation.
CHANGES = {
    "dense mean": (np.full(DIM, 0.4), 1.0),
    "sparse mean": (np.eye(DIM)[0] * 0.4 * DIM**0.5, 1.0),
    "variance × 1.5": (0, 1.5**0.5),
    "variance ÷ 1.5": (0, 1.5**-0.5),
    "one sd × 4": (0, 4 ** np.eye(DIM)[0]),
    "one sd ÷ 4": (0, 0.25 ** np.eye(DIM)[0]),
    "one frozen": (0, 1 - np.eye(DIM)[0]),
}
WIDE_CHANGES = {"dense mean": (np.full(100, 0.1), 1.0), "one variable": (np.eye(100)[0], 1.0)}
CALIBRATIONS, STREAMS_EACH, REFERENCE_ROWS = 5, 200, 1000


def summary(waits: np.ndarray) -> str:
    """The median delay and the share found, among the streams with no alarm before the change."""
    waits = waits[waits > 0]
    median, found = np.median(waits), np.isfinite(waits).mean()
    return f"{median:g} ({found:.0%})" if np.isfinite(median) else f"none ({found:.0%})"


def gsr_delays(dim: int, rows: int, change_at: int, changes: dict) -> Iterator[list[str]]:
    for learnt, (name, scan) in product((True, False), SCANS.items()):
        rng, stops = np.random.default_rng(0), []
        for _ in range(CALIBRATIONS if learnt else 1):
            data = rng.standard_normal((REFERENCE_ROWS, dim)) if learnt else dim
            calibrate = gsr.calibrate_on if learnt else gsr.calibrate
            calibration = calibrate(data, **scan, horizon=rows, rng=rng, progress=False)
            for _ in range(STREAMS_EACH * (1 if learnt else CALIBRATIONS)):
                for shift, factor in [(0, 1), *changes.values()]:
                    X = rng.standard_normal((rows, dim))
                    X[change_at:] = X[change_at:] * factor + shift
                    found = gsr.detect(X, calibration).changes
                    stops.append(found[0].detected_at + 1 if found else np.inf)
        quiet, *changed = np.reshape(stops, (-1, len(changes) + 1)).T
        label = f"gsr {name}, {'learnt' if learnt else 'Gaussian'}"
        yield [
            label,
            f"{np.isfinite(quiet).mean():.1%}",
            *(summary(s - change_at) for s in changed),
        ]


def gridcp_scores(score: object, X: np.ndarray) -> np.ndarray:
    detector = GridDetector(score, threshold=1e9)
    state, scores = detector.init_state(), []
    for row in X:
        state, output = detector.update(state, row)
        scores.append(output["max_score"][0])
    return np.array(scores)


def focus_scores(X: np.ndarray) -> np.ndarray:
    detector = MDFocus(MDGaussian(), pruning_dimensions=get_2d_pruning_dimentions(DIM))
    scores = []
    for row in X:
        detector.update(row)
        scores.append(detector.statistic())
    return np.array(scores, float)


def delays(score: Callable[[np.ndarray], np.ndarray]) -> Iterator[str]:
    """For each change, the median delay and the share of streams in which it is found."""
    rng = np.random.default_rng(0)
    quiet = rng.standard_normal((QUIET_STREAMS, ROWS, DIM))
    threshold = np.quantile([score(X).max() for X in quiet], 1 - ALPHA)
    for shift, factor in CHANGES.values():
        streams = rng.standard_normal((CHANGED_STREAMS, ROWS, DIM))
        streams[:, CHANGE_AT:] = streams[:, CHANGE_AT:] * factor + shift
        alarms = np.array([score(X) > threshold for X in streams])
        yield summary(np.where(alarms.any(axis=1), alarms.argmax(axis=1) + 1, np.inf) - CHANGE_AT)


def main() -> None:
    peers = {
        "gridcp mean or variance, sum": partial(gridcp_scores, GaussianMeanOrVariance(DIM, "sum")),
        "gridcp mean or variance, max": partial(gridcp_scores, GaussianMeanOrVariance(DIM, "max")),
        "gridcp CUSUM, sum": partial(gridcp_scores, CUSUM(DIM, "sum")),
        "gridcp CUSUM, max": partial(gridcp_scores, CUSUM(DIM, "max")),
        "changepoint-online MDFocus": focus_scores,
    }
    theirs = ([name, f"{ALPHA:.0%}", *delays(score)] for name, score in peers.items())
    rows = chain(gsr_delays(DIM, ROWS, CHANGE_AT, CHANGES), theirs)
    table("Median delay in rows (share found)", ["method", "false alarms", *CHANGES], rows)
    rows = gsr_delays(100, 400, 200, WIDE_CHANGES)
    table("The same, d = 100", ["method", "false alarms", *WIDE_CHANGES], rows)
