"""The cosine algebra of the search, against least squares with dense matrices."""

import numpy as np
import pytest
from scipy import linalg, signal
from statsmodels.regression.linear_model import GLS

from gsr._offline.backgrounds import STEADY, Background, candidates
from gsr._offline.choice import deviance_parts
from gsr._offline.cycles import periods
from gsr._offline.ratio import contrasts, whitened_between

BACKGROUNDS = [
    STEADY,
    Background(trend=True),
    Background(0.7),
    Background(0.9, 0.5),
    Background(1),
    Background(1, 0.8, trend=True),
    Background(0.6, order=2),
    Background(1, 0.7, order=2, trend=True),
]


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def whitening(count, background):
    """The matrix (count − 1, count) that gives the cosines over the root of their spectrum."""
    angles = np.pi * np.arange(1, count) / count
    cosines = np.sqrt(2 / count) * np.cos(np.outer(angles, np.arange(count) + 0.5))
    response = signal.freqz([1, -background.theta], [1, -background.phi], angles)[1]
    return cosines / np.abs(response[:, None]) ** background.order


def misfit(y, regressors):
    return np.sum((y - regressors @ linalg.lstsq(regressors, y)[0]) ** 2, axis=0)


def test_every_split_explains_what_a_regression_does():
    count, left = 37, np.arange(2, 36)
    X, time = noise(count, 8).cumsum(axis=0), np.arange(count)[:, None]
    between, _ = whitened_between(X, left, BACKGROUNDS, np.arange(8))
    for j, background in enumerate(BACKGROUNDS):
        W = whitening(count, background)
        trend = W @ (background.trend * time ** [1, 2])
        with_step = [misfit(W @ X[:, j], np.hstack([trend, W @ (time >= t)])) for t in left]
        expected = misfit(W @ X[:, j], trend) - with_step
        assert between[:, j] == pytest.approx(expected, abs=1e-7)
        weights, _ = contrasts(count, tuple(left), background)
        assert (weights @ X[:, j]) ** 2 == pytest.approx(expected, abs=1e-7)


def test_in_a_walk_a_step_is_one_move():
    X, left = noise(50, 1).cumsum(axis=0), np.arange(1, 50)
    between, lengths = whitened_between(X, left, [Background(1)], np.zeros(1, int))
    assert between == pytest.approx(np.diff(X, axis=0) ** 2)
    assert lengths == pytest.approx(0.5)


def test_an_autoregression_gives_nearly_the_exact_test():
    phi, count = 0.7, 400
    y = signal.lfilter([1], [1, -phi], noise(count)) + 4 * (np.arange(count) >= 150)
    covariance = linalg.toeplitz(phi ** np.arange(count)) / (1 - phi**2)
    exact = GLS(y, np.c_[np.ones(count), np.arange(count) >= 150], covariance).fit()
    between, _ = whitened_between(y[:, None], np.array([150]), [Background(phi)], np.zeros(1, int))
    assert between.item() == pytest.approx(exact.tvalues[1] ** 2 * exact.scale, rel=0.03)


def test_the_deviance_is_that_of_the_segments_cosines():
    X, edges = noise(200, 2).cumsum(axis=0), np.array([0, 60, 75, 200])
    deviance = sum(deviance_parts(X, edges))
    for row, background in list(zip(deviance, candidates(200), strict=True))[::7]:
        blocks = [whitening(n, background) for n in np.diff(edges)]
        W = linalg.block_diag(*blocks)
        trend = W @ (background.trend * np.linspace(0, 1, 200)[:, None] ** [1, 2])
        variance = misfit(W @ X, trend) / (197 - 2 * background.trend)
        log_spectrum = -np.log(np.sum(W**2, axis=1)).sum()
        prices = np.log(np.diff(edges)).sum() + 2 * background.trend * np.log(200)
        # Frequencies are pooled in bands, which moves it by a few units in hundreds.
        assert row == pytest.approx(200 * np.log(variance) + log_spectrum + prices, abs=5)


def test_overtones_belong_to_their_cycle():
    frequencies = np.array([3 / 7, 1 / 7, 2 / 7, 1 / 30.4])
    assert periods(frequencies, 1000) == pytest.approx([30.4, 7])
