"""Streams for the tests of both scans."""

import warnings
from functools import cache

import numpy as np
from hypothesis import strategies as st
from scipy import signal

import gsr


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def slow(rows, dim, seed, phi=0.95):
    """An AR(1) of variance 1."""
    driven = signal.lfilter([np.sqrt(1 - phi**2)], [1, -phi], noise(rows + 100, dim, seed=seed), 0)
    return driven[100:]


def correlated(rows, dim, seed):
    """Variables that have 80% of their variance from one factor."""
    X = noise(rows, dim + 1, seed=seed)
    return 0.2**0.5 * X[:, 1:] + 0.8**0.5 * X[:, :1]


def slow_factor(rows, dim, seed):
    """Independent noise on a factor that follows its past."""
    return 0.5 * noise(rows, dim, seed=seed) + slow(rows, 1, seed + 5000, 0.9)


def white(rows, dim, seed):
    return noise(rows, dim, seed=seed)


@cache
def learnt_on(draw, dim, scan="multiscale", rows=600, **settings):
    settings = {"arl": 10_000, "paths": 800} | settings
    with warnings.catch_warnings(action="ignore", category=gsr.TrendWarning):
        return gsr.calibrate_on(draw(rows, dim, 1000), scan=scan, rng=0, **settings)


def row_by_row(X, calibration, **settings):
    detector = gsr.Detector(calibration, **settings)
    return [change for row in X if (change := detector.update(row))]


def disturb(X, draw, sizes):
    """Add up to four shifts, changes of scale and spikes, each of one of the `sizes`."""
    for _ in range(draw(st.integers(0, 4))):
        row, size = draw(st.integers(0, len(X) - 1)), draw(st.sampled_from(sizes))
        match draw(st.sampled_from(["shift", "scale", "spike"])):
            case "shift":
                X[row:] += size
            case "scale":
                X[row:] *= size
            case "spike":
                X[row] += 1e4 * size
