"""Gaussian calibration delivers the rate it is asked for, measured by plain simulation."""

import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import gsr
from gsr._calibration.gaussian_paths import gaussian_rows


def crossings(X, thresholds):
    """Whether each test (first axis) crosses anywhere in each stream."""
    return np.array(
        [
            (ratio > limit).any(axis=-1)
            for n, limits in thresholds.items()
            for ratio, limit in zip(gsr.ratios(X, n)[1:], limits, strict=True)
        ]
    )


def streams(count, rows, dim):
    return np.random.default_rng(99).standard_normal((count, rows, dim))


@pytest.mark.parametrize(
    ("dim", "windows", "horizon", "alpha"),
    [
        (1, [2, 5], 25, 0.05),
        (3, [10, 15, 25], 50, 0.1),
        (2, [4, 8], 150, 0.1),  # beyond the paths' length
        (40, [3, 6], 15, 0.3),  # more variables than rows
    ],
)
def test_the_whole_alpha_is_spent(dim, windows, horizon, alpha):
    calibration = gsr.calibrate(dim, windows, alpha=alpha, horizon=horizon, rng=0)
    alarms = crossings(streams(int(1500 / alpha), horizon, dim), calibration.thresholds)
    assert alarms.any(axis=0).mean() == pytest.approx(alpha, rel=0.15)


def test_bonferroni_gives_each_test_its_part_and_spends_less():
    settings = {"alpha": 0.3, "horizon": 40, "rng": 0, "paths": 20_000}
    bonferroni = gsr.calibrate(2, [8, 10], split="bonferroni", **settings)
    alarms = crossings(streams(30_000, 40, 2), bonferroni.thresholds)
    assert alarms.mean(axis=1) == pytest.approx(0.3 / 6, rel=0.15)
    assert alarms.any(axis=0).mean() < 0.85 * 0.3


@pytest.mark.parametrize("alpha", [0.05, 1e-7])
def test_one_position_gives_the_f_quantiles(alpha):
    n, d = 6, 4
    calibration = gsr.calibrate(d, n, alpha=alpha, horizon=2 * n, split="bonferroni", rng=0)
    mean, up, down = calibration.thresholds[n]
    tails = [
        stats.f.sf((n - 1) * (mean - 2), d, 2 * (n - 1) * d),
        *stats.f.sf([up, down], (n - 1) * d, (n - 1) * d),
    ]
    assert tails == pytest.approx([alpha / 3] * 3, rel=0.15)


@pytest.mark.parametrize("arl", [40, 400])
def test_the_mean_run_length_is_delivered(arl):
    calibration = gsr.calibrate(2, [5, 10], arl=arl, rng=0)
    alarms = [c.detected_at for c in gsr.detect(streams(1, 1200 * arl, 2)[0], calibration).changes]
    assert np.diff(alarms).mean() == pytest.approx(arl, rel=0.15)


def test_the_reported_error_matches_the_spread_between_seeds():
    n, d = 5, 2
    runs = [gsr.calibrate(d, n, horizon=2 * n, paths=500, rng=seed) for seed in range(40)]
    X = streams(200_000, 2 * n, d)
    values = np.array(gsr.ratios(X, n)[1:])[..., 0].T
    rates = [(values > run.thresholds[n]).any(axis=1).mean() for run in runs]
    assert np.std(rates) / 0.05 == pytest.approx(np.mean([run.error for run in runs]), rel=0.45)


def test_p_values_are_the_scan_s_tail_probabilities():
    calibration = gsr.calibrate(2, [5], alpha=0.4, horizon=10, rng=0)
    found = [gsr.detect(X, calibration).changes for X in streams(3000, 10, 2)]
    p = np.array([changes[0].p_value if changes else 1 for changes in found])
    for level in (0.4, 0.2, 0.05):
        assert stats.binomtest(np.sum(p <= level), len(p), level).pvalue > 1e-4


def test_the_bartlett_factor_has_the_gram_matrix_of_gaussian_rows():
    rows = gaussian_rows(4000, 4, 9, 4, np.random.default_rng(0))
    assert rows.shape == (4000, 4, 4)
    direct = streams(4000, 4, 9)
    for i, j in [(0, 0), (3, 3), (1, 3), (2, 3)]:
        products = [np.vecdot(sample[:, i], sample[:, j]) for sample in (rows, direct)]
        assert stats.ks_2samp(*products).pvalue > 1e-4


def test_results_do_not_depend_on_the_workers():
    def thresholds(workers):
        return gsr.calibrate(3, [5, 8], horizon=40, paths=550, rng=1, workers=workers).thresholds

    with ThreadPoolExecutor(2) as threads, multiprocessing.get_context("spawn").Pool(1) as pool:

        def futures(function, tasks):
            return [threads.submit(function, task) for task in tasks]

        for workers in (2, -1, map, pool.map, futures):
            assert thresholds(workers) == thresholds(1)


def test_progress_is_shown_when_asked_and_not_for_a_short_run(capsys):
    gsr.calibrate(2, 5, horizon=20, paths=200, rng=0)
    assert capsys.readouterr().err == ""
    gsr.calibrate(2, 5, horizon=20, paths=200, rng=0, progress=True)
    assert "200/200" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"horizon": None}, "either horizon .* or arl"),
        ({"arl": 1000}, "either horizon .* or arl"),
        ({"horizon": 19}, "horizon.*at least 20, got 19"),
        ({"horizon": None, "arl": 30}, "arl.*at least 40, got 30"),
        ({"horizon": None, "arl": 1e12}, r"arl=1e\+12 is too long"),
        ({"alpha": 1.5}, "alpha.*got 1.5"),
        ({"alpha": 1e-12}, "alpha=1e-12 is too small"),
        ({"windows": [1, 5]}, "window.*got 1"),
        ({"dim": 0}, "dim.*got 0"),
        ({"paths": 10}, "paths.*got 10"),
        ({"paths": 10**9}, "too large to finish"),
        ({"dim": 10**6, "windows": 10**5, "horizon": 10**6}, "too large to finish"),
        ({"split": "even"}, "split.*'even'"),
        ({"workers": 0}, "workers.*got 0"),
    ],
)
def test_a_bad_request_is_refused_with_the_reason(settings, message):
    with pytest.raises(ValueError, match=message):
        gsr.calibrate(**{"dim": 3, "windows": [10], "horizon": 100} | settings)


def test_few_paths_make_thresholds_noisy_but_never_absurd():
    limits = [
        gsr.calibrate(2, 10, arl=1e6, paths=200, rng=seed).thresholds[10] for seed in range(40)
    ]
    # A single position would already raise an alarm once in 10,000 rows at these values.
    assert (np.array(limits) > gsr.critical_values(10, 2, 1e-4)).all()
