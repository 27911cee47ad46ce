"""Time and memory, side by side with changeforest, gridcp and skchange."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product

import numpy as np
from changeforest import Control, changeforest
from gridcp import GridDetector
from gridcp.scores import GaussianMeanOrVariance
from report import SCANS, table
from skchange.detectors import MovingWindow
from skchange.interval_scorers import CostChangeScore, GaussianCost

import gsr

ROWS = {10: 100_000, 100: 20_000, 1000: 5000}
STREAMED_ROWS = 5000
PATHS = [("multiscale", True), ("centred", True), ("centred", False)]


def best_times(*runs: Callable[[], object], repeats: int = 5) -> list[float]:
    """The least CPU time of each. They take turns, so that a busy moment slows them all."""
    times = np.empty((repeats, len(runs)))
    for repeat, which in np.ndindex(times.shape):
        start = time.process_time()
        runs[which]()
        times[repeat, which] = time.process_time() - start
    return list(times.min(axis=0))


@cache
def calibration(dim: int, scan: str = "centred", learnt: bool = True) -> gsr.Calibration:
    settings = SCANS[scan] | {"arl": 1e6, "rng": 0, "progress": False}
    if learnt:
        reference = np.random.default_rng(1).standard_normal((1000, dim))
        return gsr.calibrate_on(reference, paths=400, **settings)
    return gsr.calibrate(dim, paths=1500, **settings)


def noise(rows: int, dim: int) -> np.ndarray:
    return np.random.default_rng(0).standard_normal((rows, dim))


def stepped(rows: int, dim: int, changes: int) -> np.ndarray:
    """Noise in which every variable goes up and down by 1, at even intervals."""
    return noise(rows, dim) + (np.arange(rows) * (changes + 1) // rows % 2)[:, None]


def stream_gsr(X: np.ndarray, *which: object) -> None:
    detector = gsr.Detector(calibration(X.shape[1], *which))
    for row in X:
        detector.update(row)


def stream_gridcp(X: np.ndarray) -> None:
    detector = GridDetector(GaussianMeanOrVariance(X.shape[1], "sum"), threshold=1e9)
    state = detector.init_state()
    for row in X:
        state, _ = detector.update(state, row)


def scan_gsr(X: np.ndarray, *which: object) -> None:
    gsr.detect(X, calibration(X.shape[1], *which))


def scan_skchange(X: np.ndarray) -> None:
    MovingWindow(CostChangeScore(GaussianCost()), bandwidth=50).fit(X).predict(X)


def grow_forest(X: np.ndarray) -> None:
    changeforest(X, "random_forest", "bs", Control(random_forest_n_jobs=1))


def search_times() -> Iterator[list[object]]:
    for dim, changes in product((10, 100, 1000), (0, 1, 4)):
        X = stepped(1000, dim, changes)
        runs = partial(gsr.detect, X, rng=0), partial(grow_forest, X)
        own, other = best_times(*runs, repeats=3 if dim == 10 else 1)
        yield [f"{dim:,}", changes, f"{own:.2g}", f"{other:.2g}", f"{other / own:.1f}"]


def search_scaling() -> Iterator[list[object]]:
    for dim, changes in product((1, 10), (0, 4)):
        tables = (stepped(10**power, dim, changes) for power in range(3, 7))
        times = best_times(
            *(partial(gsr.detect, X, rng=0, progress=False) for X in tables), repeats=1
        )
        yield [
            dim,
            changes,
            *map("{:.2g}".format, times),
            f"{max(np.divide(times[1:], times[:-1])):.1f}",
        ]


def against_peers() -> Iterator[list[object]]:
    for work, ours, peer, theirs in [
        ("`Detector.update`", stream_gsr, "gridcp", stream_gridcp),
        ("`detect`", scan_gsr, "skchange", scan_skchange),
    ]:
        for dim, rows in ROWS.items():
            X = noise(STREAMED_ROWS if ours is stream_gsr else rows, dim)
            runs = [partial(ours, X, *path) for path in PATHS] + [partial(theirs, X)]
            *own, other = np.array(best_times(*runs)) * 1e6 / len(X)
            figures = (f"{time:.3g} ({other / time:.1f}×)" for time in own)
            yield [work, f"{dim:,}", *figures, f"{other:.3g} ({peer})"]


def peak_megabytes(X: np.ndarray, scan: str) -> str:
    tracemalloc.start()
    scan_gsr(X, scan)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.1f}"


def scaling() -> Iterator[list[object]]:
    for scan in SCANS:
        X, factors = noise(50_000, 100), []
        for run in scan_gsr, stream_gsr:
            short, long = best_times(partial(run, X[:5000], scan), partial(run, X, scan), repeats=3)
            factors.append(f"{long / short:.1f}")
        yield [scan, *factors, f"{peak_megabytes(X[:5000], scan)} → {peak_megabytes(X, scan)}"]


def set_up_times() -> Iterator[list[object]]:
    work = {
        f"`calibrate_on`, 1,000 rows, d = {dim:,}": partial(gsr.calibrate_on, noise(1000, dim))
        for dim in (10, 100, 1000)
    }
    for dim in (10, 100, 100_000):
        work[f"`calibrate`, horizon 100, d = {dim:,}"] = partial(gsr.calibrate, dim, horizon=100)
    work["`calibrate`, ARL 1,000,000, d = 100"] = partial(gsr.calibrate, 100, arl=1e6)
    for name, run in work.items():
        runs = (partial(run, **scan, rng=0, progress=False) for scan in SCANS.values())
        multiscale, centred = best_times(*runs, repeats=2 if "_on" in name else 1)
        yield [name, f"{multiscale:.1f}", f"{centred:.1f}", f"{multiscale / centred:.1f}"]


def main() -> None:
    header = ["d", "changes", "gsr, seconds", "changeforest", "times faster"]
    table("detect(X), 1,000 rows", header, search_times())
    header = ["d", "changes", "1,000 rows", "10,000", "100,000", "1,000,000", "largest factor"]
    table("detect(X), seconds", header, search_scaling())
    header = ["work", "d", "multiscale, learnt", "centred, learnt", "centred, Gaussian", "peer"]
    table("µs a row (times as fast as the peer)", header, against_peers())
    header = ["scan", "`detect` time", "`update` time", "`detect` extra memory, MB"]
    table("Ten times the rows", header, scaling())
    table("Set-up, seconds", ["work", *SCANS, "ratio"], set_up_times())
