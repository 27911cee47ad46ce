"""Streams for the tests of both scans."""

import numpy as np
from hypothesis import strategies as st

import gsr


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def row_by_row(X, calibration):
    detector = gsr.Detector(calibration)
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
