"""Tables without a change get no report, and what may mislead gets a warning."""

import warnings

import numpy as np
import pytest
from scipy import signal, stats

import gsr
from gsr import datasets
from gsr._offline.seeded import Seeded
from gsr._offline.shuffles import Statistic, beats_its_shuffles, normal_scores


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def outcome(X):
    with warnings.catch_warnings(record=True, action="always") as caught:
        return gsr.detect(X, rng=0).changes, [warning.category for warning in caught]


@pytest.mark.parametrize("law", ["Cauchy", "rare events"])
def test_the_permutation_test_spends_its_level_and_no_more(law):
    rng, splits = np.random.default_rng(0), Seeded(30, 5, 10)
    tables = rng.standard_cauchy((300, 30, 2))
    if law == "rare events":
        tables = (tables >= np.sort(tables, axis=1)[:, [-4]]) * 1.0
    alarms = sum(beats_its_shuffles(normal_scores(X), splits, 0.4, rng, False) for X in tables)
    fewest, most = stats.binom.interval(0.999, 300, 0.4)
    # Rare events make tables tie, and a tie never counts against the shuffles.
    assert (fewest if law == "Cauchy" else 1) <= alarms <= most


def test_what_is_prepared_for_shuffling_does_not_depend_on_the_order():
    X, seeded = noise(40, 2), Seeded(40, 5, 10)
    table = Statistic(normal_scores(X), seeded).table
    for order in np.random.default_rng(0).permuted(np.tile(np.arange(40), (20, 1)), axis=1):
        assert Statistic(normal_scores(X[order]), seeded).table == pytest.approx(table[order])


def test_the_permutation_test_vetoes_what_a_careless_search_lets_through(monkeypatch):
    monkeypatch.setattr("gsr._offline.tuning.COMPARISONS", 0.01)  # far too few
    tables = noise(200, 40)
    alarms = sum(bool(outcome(X)[0]) for X in tables)
    monkeypatch.setattr("gsr._offline.segment.order_matters", lambda *_: True)
    assert alarms <= stats.binom.isf(1e-3, 200, 0.05) < sum(bool(outcome(X)[0]) for X in tables)


@pytest.mark.parametrize(("phi", "dim"), [(0.5, 4), (0.8, 10), (-0.5, 2)])
def test_autocorrelation_is_not_taken_for_change(phi, dim):
    tables = signal.lfilter([1], [1, -phi], noise(100, 230, dim), axis=1)[:, 30:]
    assert sum(bool(outcome(X)[0]) for X in tables) <= 8


@pytest.mark.parametrize("drift", [noise(500).cumsum(), noise(500) + np.arange(500) / 30])
def test_a_step_stands_out_from_wandering_rows(drift):
    changes, caught = outcome(drift + 15 * (np.arange(500) >= 210))
    assert caught == [gsr.TrendWarning]
    assert [change.index for change in changes] == [210]


def test_prices_given_in_place_of_returns_do_not_pass_in_silence():
    with pytest.warns(gsr.TrendWarning, match="'AAPL'.*log returns or differences.*calibrate_on"):
        gsr.detect(datasets.sample_prices()[:300], rng=0)


def test_bursts_of_volatility_are_named():
    assert gsr.VolatilityWarning in outcome(gsr.log_returns(datasets.sample_prices()))[1]


def test_dependence_between_variables_over_time_is_allowed_for():
    X = noise(300, 4)
    X = X + np.roll(X, (1, 1), (0, 1)) + 5 * (np.arange(300) >= 150)[:, None]
    changes, caught = outcome(X)
    assert ([change.index for change in changes], caught) == ([150], [])


def test_no_change_in_rows_of_lasting_dependence_comes_with_a_warning():
    X = signal.lfilter([1], [1, -0.87], noise(2000, 3), axis=0)
    with pytest.warns(gsr.DependenceWarning, match="may hide changes.* 1[0-9][0-9] independent"):
        assert gsr.detect(X, rng=0).changes == []


def test_too_few_rows_for_alpha_are_named_and_the_advice_works():
    X = noise(10) + np.repeat([0, 1000], 5)
    with pytest.warns(gsr.ShortTableWarning, match="n_changes=1"):
        assert gsr.detect(X, alpha=0.001, rng=0).changes == []
    assert gsr.detect(X, alpha=0.001, n_changes=1).changes[0].index == 5


def test_a_change_that_the_shuffles_overrule_does_not_pass_in_silence(monkeypatch):
    monkeypatch.setattr("gsr._offline.segment.order_matters", lambda *_: False)
    assert outcome(noise(60) + np.repeat([0, 100], 30)) == ([], [gsr.ShortTableWarning])


def test_every_warning_has_a_class_and_points_at_the_caller(tmp_path):
    (tmp_path / "table.csv").write_text("a,b\n1.5,x\n0.5,y\n2.5,z\n")
    with warnings.catch_warnings(record=True, action="always") as caught:
        gsr.read_table(tmp_path / "table.csv", index=False)
        gsr.calibrate_on(noise(60, 2) * [0, 1], 5, paths=400, rng=0)
        gsr.detect(noise(300).cumsum(), rng=0)
    classes = [gsr.ReadWarning, gsr.ConstantColumnWarning, gsr.TrendWarning]
    assert [(w.category, w.filename) for w in caught] == [(kind, __file__) for kind in classes]
    assert all(issubclass(kind, gsr.DataWarning) for kind in classes)
    assert issubclass(gsr.DataWarning, UserWarning)
