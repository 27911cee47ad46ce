"""The false-alarm rates that the calibrations deliver, measured on fresh streams."""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np
from report import WINDOWS, table
from scipy.signal import lfilter

import gsr

Draw = Callable[[np.random.Generator, np.ndarray], np.ndarray]
DIM, REFERENCE_ROWS, HORIZON = 30, 1000, 300
REFERENCES, STREAMS_EACH = 25, 80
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


def learnt_rates(draw: Draw) -> list[str]:
    rng = np.random.default_rng(0)

    def stream(rows: int) -> np.ndarray:
        return draw(rng, rng.standard_normal((rows + 100, DIM)))[100:]

    shift = stream(50_000).std(axis=0) * (-1) ** np.arange(DIM)
    step = np.outer(np.arange(HORIZON) >= HORIZON // 2, shift)
    false_alarms, found = [], []
    for _ in range(REFERENCES):
        learnt = gsr.calibrate_on(stream(REFERENCE_ROWS), WINDOWS, horizon=HORIZON, rng=rng)
        quiet = [gsr.detect(stream(HORIZON), learnt).changes for _ in range(STREAMS_EACH)]
        false_alarms.append(np.mean([bool(changes) for changes in quiet]))
        for _ in range(STREAMS_EACH // 4):
            changes = gsr.detect(stream(HORIZON) + step, learnt).changes
            found.append(any(change.detected_at >= HORIZON // 2 for change in changes))
    error = np.std(false_alarms, ddof=1) / np.sqrt(REFERENCES)
    return [f"{np.mean(false_alarms):.3f} ± {error:.3f}", f"{np.mean(found):.2f}"]


def gaussian_rates() -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    for dim, horizon in [(1, 100), (10, 100), (200, 100), (10, 1000)]:
        calibration = gsr.calibrate(dim, WINDOWS, horizon=horizon, rng=rng)
        streams = (rng.standard_normal((horizon, dim)) for _ in range(20_000))
        alarms = [bool(gsr.detect(X, calibration).changes) for X in streams]
        error = np.std(alarms) / np.sqrt(len(alarms))
        yield [f"alpha 0.05 in {horizon:,} rows", dim, f"{np.mean(alarms):.4f} ± {error:.4f}"]


def run_lengths() -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    for dim, arl, lengths in [(10, 1000, 2000), (10, 10_000, 1000), (1, 1_000_000, 400)]:
        calibration = gsr.calibrate(dim, WINDOWS, arl=arl, rng=rng)
        # Pieces of a million rows stand in for one endless stream.
        pieces = (rng.standard_normal((10**6, dim)) for _ in range(arl * lengths // 10**6))
        count = sum(len(gsr.detect(X, calibration).changes) for X in pieces)
        run = arl * lengths / count
        yield [f"ARL {arl:,}", dim, f"{run:,.0f} ± {run / np.sqrt(count):,.0f}"]


def main() -> None:
    table("calibrate", ["asked for", "d", "delivered"], chain(gaussian_rates(), run_lengths()))
    rows = ([name, *learnt_rates(draw)] for name, draw in STREAMS.items())
    table("calibrate_on", ["stream", "false alarms", "power"], rows)
