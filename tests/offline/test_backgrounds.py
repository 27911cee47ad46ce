"""Ordinary backgrounds are not taken for changes, and hide no plain one."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import signal

import gsr

DRAWS = 10


def outcome(X, **settings):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return gsr.detect(X, rng=0, **settings), [warning.message for warning in caught]


def reports(result):
    return [(change.index, change.kind) for change in result.changes]


def draws(*shape):
    return np.random.default_rng(0).standard_normal((DRAWS, *shape))


def mostly(outcomes):
    """At 5% of misses, three or more in ten draws have a chance of 1%."""
    return sum(map(bool, outcomes)) >= DRAWS - 2


def autoregress(X, phi):
    return signal.lfilter([np.sqrt(1 - phi**2)], [1, -phi], X, axis=0)


T = np.arange(360)[:, None]
BACKGROUNDS = {
    "steady": lambda X: X,
    "autocorrelation": lambda X: autoregress(X, 0.6),
    "a drift": lambda X: 0.4 * X.cumsum(axis=0),
    "a trend": lambda X: X + T / 30,
    "a cycle of 7 rows": lambda X: X - 6 * (T % 7 >= 5),
    "a cycle of 24 rows": lambda X: X + 4 * np.sin(T * np.pi / 12) + np.cos(T * np.pi / 6),
}


@pytest.mark.parametrize("name", BACKGROUNDS)
def test_a_background_is_named_and_only_the_step_in_it_is_reported(name):
    tables = [BACKGROUNDS[name](X) for X in draws(360, 3)]
    quiet = [outcome(X)[0] for X in tables]
    assert mostly(not result.changes for result in quiet)
    assert mostly(name in result.backgrounds[0] for result in quiet)

    stepped = [outcome(X + (T >= 200) * [0, 6, 0])[0] for X in tables]
    assert mostly(reports(result) == [(pytest.approx(200, abs=1), "mean")] for result in stepped)
    changes = [min(result.changes, key=lambda c: abs(c.index - 200)) for result in stepped]
    assert {change.variables[0] for change in changes} == {1}
    assert np.mean([c.after[0] - c.before[0] for c in changes]) == pytest.approx(6, abs=0.6)


@pytest.mark.parametrize("drifting", [1, 3])
def test_wandering_variables_neither_hide_a_step_nor_get_the_blame(drifting):
    tables = draws(200, drifting + 1)
    tables[..., 1:] = tables[..., 1:].cumsum(axis=1) + 5 * T[:200]
    tables[:, 100:, 0] += 2
    found = [outcome(X)[0] for X in tables]
    assert mostly(reports(result) == [(pytest.approx(100, abs=4), "mean")] for result in found)
    assert mostly([change.variables[0] for change in result.changes] == [0] for result in found)


def test_a_cycle_that_stops_is_described_by_its_average():
    hours = np.arange(336)
    rate = 1000 * (1 + 0.8 * np.sin(hours * np.pi / 12)) * (hours < 200)
    [change] = outcome(np.random.default_rng(0).poisson(rate))[0].changes
    assert (change.index, *change.before, *change.after) == pytest.approx((200, 1000, 0), abs=30)


def test_a_cycle_with_too_few_turns_to_fit_is_named():
    days = np.arange(42)
    rate = 5000 * np.where(days % 7 > 4, 0.5, 1) * (1 + (days >= 23))
    outcomes = map(outcome, np.random.default_rng(0).poisson(rate, (DRAWS, 42)))
    assert mostly(
        "7 rows" in result.backgrounds[0] or any("after 7 rows" in str(note) for note in notes)
        for result, notes in outcomes
    )


def test_the_ends_of_a_steep_trend_are_no_outliers():
    for y in 3 * np.arange(200) + draws(200):
        assert [type(note) for note in outcome(y)[1]] == [gsr.TrendWarning]


def test_a_slow_common_factor_is_not_a_change():
    tables = [X[:, 1:] + 0.6 * autoregress(X[:, :1], 0.8) for X in draws(300, 11)]
    assert mostly(not outcome(X)[0].changes for X in tables)


@pytest.mark.parametrize(("dim", "shift"), [(10, 0.4), (100, 0.15), (1000, 0.1)])
def test_a_faint_shift_in_many_variables_is_not_taken_for_a_drift(dim, shift):
    found = [outcome(X + shift * (T >= 150)[:300])[0] for X in draws(300, dim)]
    assert mostly(reports(result) == [(pytest.approx(150, abs=12), "mean")] for result in found)


def test_visits_that_fall_by_a_tenth_despite_quiet_weekends():
    days = np.arange(91)
    usual = 1000 * np.where(days % 7 >= 5, 0.4, 1) * np.where(days >= 56, 0.9, 1)
    found = [outcome(usual * (1 + 0.03 * X))[0] for X in draws(91)]
    assert mostly(reports(result) == [(pytest.approx(56, abs=1), "mean")] for result in found)


def test_a_step_in_quarterly_figures():
    quarters = np.tile([-10, 5, 10, -5], 38) - 5 * (np.arange(152) >= 90)
    assert mostly(reports(outcome(quarters + X)[0]) == [(90, "mean")] for X in draws(152))


def test_a_long_daily_wave_is_no_change_and_no_trend():
    wave = 50 * np.sin(2 * np.pi * np.arange(2016) / 288)
    outcomes = [outcome(wave + 3 * X) for X in draws(2016)]
    assert mostly(not result.changes and not notes for result, notes in outcomes)


def test_a_gentle_trend_is_named_in_a_warning_and_steady_noise_is_not():
    outcomes = [outcome(X + np.arange(300) / 100) for X in draws(300)]
    assert mostly(
        not result.changes and [type(note) for note in notes] == [gsr.TrendWarning]
        for result, notes in outcomes
    )
    assert mostly(not outcome(X + (T[:100] >= 50))[1] for X in draws(100, 1000))


@pytest.mark.parametrize(
    ("dim", "factor", "kind", "error"),
    [(50, 100, "var_up", 0), (10, 3, "var_up", 5), (10, 0, "var_down", 1)],
)
def test_one_variable_changes_its_noise(dim, factor, kind, error):
    tables = draws(600, dim)
    tables[:, 300:, 3] *= factor
    found, notes = zip(*map(outcome, tables), strict=True)
    assert mostly(gsr.VolatilityWarning not in map(type, own) for own in notes)
    assert mostly(reports(result) == [(pytest.approx(300, abs=error), kind)] for result in found)
    assert mostly(
        (c.variables[0], c.before[0], c.after[0]) == pytest.approx((3, 1, factor), rel=0.15)
        for c in (result.changes[0] for result in found)
    )


@pytest.mark.parametrize(("row", "value"), [(35, 60), (44, 100)])
def test_an_outlier_beside_a_step_does_not_move_it(row, value):
    tables = np.where(np.arange(80) < 40, 100, 88) + 0.5 * draws(80)
    tables[:, row] = value
    assert mostly(reports(outcome(y)[0]) == [(40, "mean")] for y in tables)


@pytest.mark.parametrize(
    ("rows", "named"),
    [(slice(99, 100), "99"), (slice(96, 100), "96 to 99"), (slice(50, 54), "50 to 53")],
)
def test_a_run_too_short_for_a_segment_is_named(rows, named):
    y = draws(100)[0]
    y[rows] += 30
    [note] = [note for note in outcome(y)[1] if isinstance(note, gsr.OutlierWarning)]
    assert str(note).endswith(f": {named}")


def test_timings_from_two_clusters_have_only_their_step():
    tables = np.where(draws(200)[::-1] < 0.5, 40, 85) * (1 + 0.02 * draws(200))
    assert mostly(not result.changes and not notes for result, notes in map(outcome, tables))
    step = 100 * (np.arange(200) >= 100)
    assert mostly(reports(outcome(y + step)[0]) == [(100, "mean")] for y in tables)


def test_more_failures_are_a_change_of_mean():
    trials = draws(600) > np.where(np.arange(600) < 300, 1.645, 0)
    found = [outcome(y)[0] for y in trials]
    assert mostly(reports(result) == [(pytest.approx(300, abs=15), "mean")] for result in found)


def test_a_held_reading_is_named():
    X = draws(600, 4)[0]
    X[:, 0] = np.repeat(X[::24, 0], 24)
    assert any("[0] hardly vary" in str(note) for note in outcome(X)[1])


def test_kind_and_size_agree_when_only_the_rhythm_changes():
    tone = np.sin(np.repeat([0.3, 0.6], 300).cumsum())
    changes = [change for X in draws(600) for change in outcome(tone + 0.1 * X)[0].changes]
    assert changes
    for change in changes:
        assert change.kind == "mean" or (change.size > 1) == (change.kind == "var_up")


def test_minor_changes_of_a_restless_table_are_counted_and_can_be_brought_back():
    rng = np.random.default_rng(0)
    loudness = np.exp(autoregress(rng.standard_normal((1200, 2)), 0.9))
    minor = np.repeat(np.arange(20) % 2 * 30, 60)[:, None]
    X = loudness * rng.standard_normal((1200, 2)) + minor + 300 * (np.arange(1200) >= 600)[:, None]
    result, notes = outcome(X)
    assert (reports(result), result.left_out >= 18) == ([(600, "mean")], True)
    assert any(f"n_changes={result.left_out + 1} reports them" in str(note) for note in notes)
    everything = outcome(X, n_changes=result.left_out + 1)[0]
    assert set(range(60, 1200, 60)) <= {change.index for change in everything.changes}
    assert reports(outcome(X, n_changes=1)[0]) == [(600, "mean")]


def test_backgrounds_go_by_name_and_a_scan_has_none():
    X = pd.DataFrame({"flat": 3.0, "rising": np.arange(100) + draws(100)[0]})
    assert outcome(X)[0].backgrounds == {"flat": "constant", "rising": "a trend"}
    scanned = gsr.detect(draws(100)[0], gsr.calibrate(1, 10, horizon=100, paths=200, rng=0))
    assert (scanned.backgrounds, scanned.left_out) == ({}, 0)
