"""The multiscale scan against its definition, its level, and what it reports."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from streams import disturb, noise, row_by_row, slow

import gsr

pytestmark = pytest.mark.filterwarnings("ignore::gsr.DataWarning")


@cache
def gaussian(dim, horizon=48, alpha=0.001):
    return gsr.calibrate(dim, scan="multiscale", horizon=horizon, alpha=alpha, paths=1200, rng=0)


@cache
def learnt(dim, draw=lambda rows, dim, seed: noise(rows, dim, seed=seed)):
    reference = draw(400, dim, 77)
    return gsr.calibrate_on(reference, scan="multiscale", horizon=48, alpha=0.02, paths=1000, rng=0)


def scores_by_definition(rows, n):
    """Twice the log-likelihood ratio of two mean squares against one, as a signed root."""
    (m, d), left, right = rows.shape, rows[:-n], rows[-n:]
    between = (m - n) * n / m * (right.mean(axis=0) - left.mean(axis=0)) ** 2
    s_left, s_right = left.var(axis=0).sum() * (m - n), right.var(axis=0).sum() * n
    old, new = (s_left, (m - n - 1) * d), (s_right + between.sum(), n * d)
    within = s_left + s_right, (m - 2) * d
    pairs = ((between.sum(), d), within), (new, old), (old, new), ((between.max(), 1), within)
    for (a, p), (b, q) in pairs:
        pooled = (a + b) / (p + q)
        gain = p * np.log(pooled * p / a) + q * np.log(pooled * q / b)
        yield np.sign(a / p - b / q) * np.sqrt(abs(gain))


def first_crossing(X, calibration):
    for end in range(16, len(X) + 1):
        window = X[:end][-2 * calibration.windows[-1] :]
        for n, limits in calibration.thresholds.items():
            if 2 * n <= len(window):
                for test, score in zip(
                    limits._fields, scores_by_definition(window, n), strict=True
                ):
                    if score > getattr(limits, test):
                        return end - 1, n, test, score
    return None


@pytest.mark.parametrize("seed", range(12))
def test_the_first_alarm_is_the_definition_s(seed):
    calibration, X = gaussian(3, 32, 0.3), noise(130, 3, seed=seed) + 1e6
    X[100:, 0] += 3
    row, n, test, score = first_crossing(X, calibration)
    change = gsr.detect(X, calibration).changes[0]
    assert (change.window, change.statistic, change.value) == (n, test, pytest.approx(score))
    assert row <= change.detected_at <= row + 4


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.data())
def test_update_detect_and_a_restored_detector_agree(tmp_path_factory, data):
    dim, seed = data.draw(st.sampled_from([1, 3])), data.draw(st.integers(0, 99))
    calibration = data.draw(st.sampled_from([gaussian(dim, 32, 0.3), learnt(dim, slow)]))
    X = noise(600, dim, seed=seed) if calibration.method == "gaussian" else slow(600, dim, seed)
    disturb(X, data.draw, [0, 0.2, 30, 1e8])
    expected = gsr.detect(X, calibration).changes
    assert row_by_row(X, calibration) == expected

    # Just before an alarm, one may be waiting.
    pause = expected[0].detected_at if expected else 100
    detector, path = gsr.Detector(calibration), tmp_path_factory.mktemp("saved") / "state"
    assert not any(map(detector.update, X[:pause]))
    detector.save(path)
    assert list(filter(None, map(gsr.Detector.load(path).update, X[pause:]))) == expected


@pytest.mark.parametrize(("dim", "horizon"), [(1, 40), (6, 20), (400, 16)])
def test_the_whole_alpha_is_spent(dim, horizon):
    calibration = gsr.calibrate(dim, scan="multiscale", alpha=0.2, horizon=horizon, rng=0)
    limits, rng, alarms = list(calibration.thresholds.values()), np.random.default_rng(9), []
    for _ in range(8):
        scores = calibration.scanner.statistics_along(rng.standard_normal((600, horizon, dim)))
        alarms += [
            np.any(
                [limit < s.T for s, limit in zip(map(peak, scores), limits, strict=True)], (0, 2)
            )
        ]
    assert np.mean(alarms) == pytest.approx(0.2, rel=0.12)


def peak(scores):
    return scores.max(axis=-1)


def test_the_mean_run_length_is_delivered():
    calibration = gsr.calibrate(2, scan="multiscale", arl=90, rng=0)
    alarms = [change.detected_at for change in gsr.detect(noise(70_000, 2), calibration).changes]
    assert np.diff(alarms).mean() == pytest.approx(90, rel=0.12)


@pytest.mark.parametrize("make", [gaussian, learnt])
@pytest.mark.parametrize(
    ("shift", "scale", "kind"),
    [(1.5, 1, "mean"), (np.eye(20)[7] * 5, 1, "mean"), (0, 2.5, "var_up"), (0, 0.4, "var_down")],
)
def test_a_clear_change_is_reported_soon_as_what_and_where_it_is(make, shift, scale, kind):
    X = noise(100, 56, 20)
    X[:, 40:] = X[:, 40:] * scale + shift
    found = [gsr.detect(stream, make(20)).changes[-1] for stream in X]
    assert np.mean([c.kind == kind and abs(c.index - 40) <= 1 for c in found]) >= 0.95
    assert np.median([c.detected_at - 39 for c in found]) <= 5


def test_a_weak_shift_in_one_variable_of_many_is_found_and_named():
    X = noise(30, 96, 100)
    X[:, 48:, 7] += 2
    found = [gsr.detect(stream, gaussian(100, 96)).changes[0] for stream in X]
    assert {c.variables[0] for c in found} == {7}
    assert np.mean([c.kind == "mean" for c in found]) >= 0.9
    assert np.mean([c.statistic == "sparse" for c in found]) > 0.8


@pytest.mark.parametrize("make", [gaussian, learnt])
def test_changes_twenty_rows_apart_are_all_found(make):
    X = noise(120, 20) + 2 * (np.arange(120) // 20 % 2)[:, None]
    assert [c.index for c in gsr.detect(X, make(20)).changes] == [20, 40, 60, 80, 100]


def test_under_strong_dependence_a_step_is_found_at_once_and_a_glitch_is_not():
    steps, glitches = [], []
    for seed in range(40):
        X, row = slow(48, 20, seed), 20 + seed % 20
        after = (np.arange(48) >= row)[:, None]
        steps += [
            (c.index - row, c.detected_at - row, c.kind)
            for c in gsr.detect(X + 1.5 * after, learnt(20, slow)).changes
        ]
        X[row] += 5 * 10 ** (seed % 4)
        glitches += gsr.detect(X, learnt(20, slow)).changes
    assert steps.count((0, 1, "mean")) >= 38
    assert len(glitches) <= stats.binom.isf(1e-3, 40, 0.02)


DRAWS = {
    "heavy tails": lambda rng, rows: rng.standard_t(3, (rows, 8)),
    "rare events": lambda rng, rows: 1.0 * (rng.random((rows, 5)) < 0.05),
    "a sticky sensor": lambda rng, rows: np.round(2 * slow(rows, 1, rng)),
    "bursts": lambda rng, rows: rng.standard_normal((rows, 8)) * np.exp(slow(rows, 1, rng) / 4),
}


@pytest.mark.parametrize("name", DRAWS)
def test_the_learnt_level_holds_and_a_large_shift_is_found(name):
    rng, rates, found = np.random.default_rng(0), [], []
    for _ in range(8):
        reference = DRAWS[name](rng, 400)
        c = gsr.calibrate_on(reference, scan="multiscale", horizon=48, paths=400, rng=rng)
        rates.append(
            np.mean([bool(gsr.detect(DRAWS[name](rng, 48), c).changes) for _ in range(20)])
        )
        step = 6 * reference.std(axis=0) * (np.arange(48) >= 24)[:, None]
        found.append(bool(gsr.detect(DRAWS[name](rng, 48) + step, c).changes))
    assert np.mean(rates) < 0.12
    assert np.mean(found) > 0.7


@pytest.mark.parametrize("seed", range(6))
def test_rare_counts_do_not_blind_the_scan(seed):
    rng = np.random.default_rng(seed)
    calibration = gsr.calibrate_on(rng.poisson(0.03, 400), scan="multiscale", horizon=64, rng=0)
    assert gsr.detect(rng.poisson(np.repeat([0.03, 1000], 32)), calibration).changes


def test_a_stuck_reference_and_an_alarm_still_held_are_told():
    X = noise(100, 20)
    X[50:70] = X[50]
    with pytest.warns(gsr.DataWarning, match="20 equal rows .* not watched"):
        gsr.calibrate_on(X, scan="multiscale", horizon=32, paths=400, rng=0)
    X[39:] += 1000
    with pytest.warns(gsr.ShortTableWarning, match="near row 39 .* ends too soon"):
        assert gsr.detect(X[:40], gaussian(20)).changes == []
    assert [change.index for change in gsr.detect(X[:41], gaussian(20)).changes] == [39]


def test_constant_columns_and_stretches_are_understood():
    X = np.hstack([noise(480, 2), np.full((480, 18), 0.1)])
    assert len(gsr.detect(X, gaussian(20, 48, 0.05)).changes) <= 3
    X = noise(300, 20)
    X[100:200] = 0.1
    first, last = row_by_row(X, gaussian(20))
    assert (first.index, first.kind, last.index, last.kind) == (100, "var_down", 200, "var_up")


def test_results_do_not_depend_on_the_workers():
    for calibrate, data in ((gsr.calibrate, 2), (gsr.calibrate_on, noise(60, 2))):
        one, two = (
            calibrate(data, scan="multiscale", horizon=16, paths=600, rng=1, workers=workers)
            for workers in (1, 2)
        )
        assert one.thresholds == two.thresholds


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gsr.calibrate(2, [10], scan="multiscale", horizon=50), "chooses its own windows"),
        (lambda: gsr.calibrate(2, [10], scan="centered", horizon=50), "'centred' or 'multiscale'"),
        (lambda: gsr.calibrate(2, scan="multiscale", horizon=10), "horizon .* at least 16"),
        (lambda: gsr.calibrate_on(noise(30, 2), scan="multiscale"), "at least 32 rows"),
        (lambda: gsr.calibrate(2, horizon=50), "give windows"),
    ],
)
def test_a_bad_request_is_refused_with_the_reason(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
