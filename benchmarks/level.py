"""The false-alarm rates that the calibrations deliver, measured on fresh streams."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np
from report import SCANS, table
from scipy.signal import lfilter

import gsr

Draw = Callable[[np.random.Generator, np.ndarray], np.ndarray]
DIM, REFERENCE_ROWS, HORIZON = 30, 1000, 300
REFERENCES, STREAMS_EACH = 25, 80
GAUSSIAN_STREAMS = 20_000
SCALES = np.geomspace(0.1, 10, DIM)


def autoregress(X: np.ndarray, phi: float) -> np.ndarray:
    return lfilter([np.sqrt(1 - phi**2)], [1, -phi], X, axis=0)


def heavy(rng: np.random.Generator, X: np.ndarray, freedom: int) -> np.ndarray:
    return X * np.sqrt((freedom - 2) / rng.chisquare(freedom, (len(X), 1)))


def factor(rng: np.random.Generator, X: np.ndarray, phi: float = 0) -> np.ndarray:
    return (X + autoregress(rng.standard_normal((len(X), 1)), phi)) / np.sqrt(2)


def bursts(rng: np.random.Generator, X: np.ndarray) -> np.ndarray:
    return X * np.exp(0.25 * autoregress(rng.standard_normal((len(X), 1)), 0.95))


# Each turns standard Gaussian noise into a stationary stream.
STREAMS: dict[str, Draw] = {
    "unequal scales": lambda rng, X: X * SCALES,
    "a common factor": factor,
    "multivariate t₅": lambda rng, X: heavy(rng, X, 5),
    "AR(1), 0.5": lambda rng, X: autoregress(X, 0.5),
    "all four": lambda rng, X: autoregress(heavy(rng, factor(rng, X), 5), 0.5) * SCALES,
    "multivariate t₃": lambda rng, X: heavy(rng, X, 3),
    "log-normal": lambda rng, X: np.exp(X),
    "rare 0/1 events": lambda rng, X: 1.0 * (X > 1.65),
    "a slow common factor": lambda rng, X: factor(rng, X, 0.9),
    "variables that lead others": lambda rng, X: X + np.roll(X, (1, 1), (0, 1)),
    "volatility clustering": bursts,
    "AR(1), 0.95": lambda rng, X: autoregress(X, 0.95),
}


def learnt_rates(draw: Draw, scan: dict) -> list[str]:
    rng = np.random.default_rng(0)

    def stream(rows: int) -> np.ndarray:
        return draw(rng, rng.standard_normal((rows + 100, DIM)))[100:]

    shift = stream(50_000).std(axis=0) * (-1) ** np.arange(DIM)
    step = np.outer(np.arange(HORIZON) >= HORIZON // 2, shift)
    false_alarms, waits = [], []
    for _ in range(REFERENCES):
        learnt = gsr.calibrate_on(stream(REFERENCE_ROWS), **scan, horizon=HORIZON, rng=rng)
        quiet = [gsr.detect(stream(HORIZON), learnt).changes for _ in range(STREAMS_EACH)]
        false_alarms.append(np.mean([bool(changes) for changes in quiet]))
        for _ in range(STREAMS_EACH // 4):
            changes = gsr.detect(stream(HORIZON) + step, learnt).changes
            delays = (change.detected_at + 1 - HORIZON // 2 for change in changes)
            waits.append(next((delay for delay in delays if delay > 0), np.inf))
    error = np.std(false_alarms, ddof=1) / np.sqrt(REFERENCES)
    found = f"{np.median(waits):g} ({np.isfinite(waits).mean():.0%})".replace("inf", "none")
    return [f"{np.mean(false_alarms):.3f} ± {error:.3f}", found]


def gaussian_rate(dim: int, horizon: int, scan: dict) -> str:
    rng = np.random.default_rng(0)
    calibration = gsr.calibrate(dim, **scan, horizon=horizon, rng=rng, progress=False)
    streams = (rng.standard_normal((horizon, dim)) for _ in range(GAUSSIAN_STREAMS))
    alarms = [bool(gsr.detect(X, calibration).changes) for X in streams]
    return f"{np.mean(alarms):.4f} ± {np.std(alarms) / np.sqrt(len(alarms)):.4f}"


def run_length(dim: int, arl: int, runs: int, scan: dict) -> str:
    rng = np.random.default_rng(0)
    calibration = gsr.calibrate(dim, **scan, arl=arl, rng=rng, progress=False)
    # Pieces of a million rows stand in for one endless stream.
    pieces = (rng.standard_normal((10**6, dim)) for _ in range(arl * runs // 10**6))
    count = sum(len(gsr.detect(X, calibration).changes) for X in pieces)
    return f"{arl * runs / count:,.0f} ± {arl * runs / count**1.5:,.0f}"


def gaussian_rates() -> Iterator[list[object]]:
    for dim, horizon in [(1, 100), (10, 100), (200, 100), (10, 1000)]:
        rates = (gaussian_rate(dim, horizon, scan) for scan in SCANS.values())
        yield [f"alpha 0.05 in {horizon:,} rows", dim, *rates]
    for dim, arl, runs in [(10, 1000, 2000), (10, 10_000, 1000), (1, 100_000, 400)]:
        yield [f"ARL {arl:,}", dim, *(run_length(dim, arl, runs, scan) for scan in SCANS.values())]


def main() -> None:
    header = [f"{name}: {figure}" for name in SCANS for figure in ("false alarms", "delay")]
    rows = (
        [name, *chain(*(learnt_rates(draw, scan) for scan in SCANS.values()))]
        for name, draw in STREAMS.items()
    )
    table("calibrate_on", ["stream", *header], rows)
    table("calibrate", ["asked for", "d", *SCANS], gaussian_rates())
