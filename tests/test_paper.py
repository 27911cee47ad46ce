"""`gsr.paper` is right by independent measures, stands alone, and specifies the fast library.

Its distances and ratios also serve as the reference in scans/test_ratios.py, and its
Algorithm 2 in online/test_detector.py.
"""

import ast
import itertools
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import gsr
from gsr import paper

SOURCE = Path(paper.__file__).read_text("utf-8")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=40)
seeds = st.integers(0, 2**32 - 1)
window_sets = st.lists(st.integers(2, 12), min_size=1, max_size=3, unique=True)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def test_the_file_is_short_and_needs_only_numpy_and_scipy():
    assert len(SOURCE.splitlines()) <= 200
    nodes = list(ast.walk(ast.parse(SOURCE)))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    assert {module.split(".")[0] for module in modules} - sys.stdlib_module_names == {
        "numpy",
        "scipy",
    }


def test_each_function_names_a_chapter():
    functions = [node for node in ast.parse(SOURCE).body if isinstance(node, ast.FunctionDef)]
    public = [node for node in functions if not node.name.startswith("_")]
    assert len(public) >= 6
    assert [f.name for f in public if not re.search(r"Chapter \d", ast.get_docstring(f))] == []


def test_alone_in_a_folder_it_reproduces_table_1(tmp_path):
    shutil.copy(paper.__file__, tmp_path)
    command = [sys.executable, "-I", "paper.py"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    of_mean, of_variance, fpr = map(float, re.findall(r"(\d\.\d{3}) ", run.stdout))
    # The paper's figures and ours each rest on 500 to 1,000 streams. So the two FPRs differ with a
    # standard error of 0.014, and a P_mean near 1 moves by a quarter of that and its own misses.
    assert fpr == pytest.approx(0.06, abs=0.03)
    assert [of_mean, of_variance] == pytest.approx([0.98, 0.98], abs=0.015)


def test_the_spanning_distance_counts_each_edge_once():
    Y = noise(7, 3)
    edges = [np.sum((a - b) ** 2) for a, b in itertools.combinations(Y, 2)]
    assert paper.spanning_distance(Y) == pytest.approx(sum(edges))


def test_in_one_variable_the_ratios_are_students_and_fishers():
    n, Y = 8, noise(16, 1)
    left, right = Y[:n, 0], Y[n:, 0]
    t, f = stats.ttest_ind(left, right).statistic, right.var() / left.var()
    assert_allclose(paper.ratios(Y), [2 + t**2 / (n - 1), f, 1 / f])


def test_the_f_thresholds_cut_off_alpha_of_simulated_ratios():
    above = np.array([paper.ratios(Y) for Y in noise(10_000, 6, 4)]) > paper.f_thresholds(3, 4, 0.1)
    for count in above.sum(axis=0).tolist():
        assert stats.binomtest(count, len(above), 0.1).pvalue > 1e-4


def test_for_one_position_algorithm_1_finds_the_f_thresholds():
    rho = paper.algorithm_1(n=3, d=4, alpha=0.1, N=6, K=10_000, rng=0)
    # A tail of 0.1 from 10,000 paths has a standard error of 0.003.
    assert (paper.f_thresholds(3, 4, 0.112) < rho).all()
    assert (rho < paper.f_thresholds(3, 4, 0.088)).all()


def test_algorithm_2_places_the_change_at_the_centre_and_takes_the_shortest_window_first():
    Y = noise(40, 2)
    Y[30:] += 1000
    thresholds = {n: paper.f_thresholds(n, 2, 1e-6) for n in (9, 5)}
    alarm = paper.algorithm_2(Y, thresholds)
    assert (alarm.detected_at, alarm.window, alarm.statistic, alarm.t) == (30, 5, "var_up", 26)
    assert paper.algorithm_2(Y[:30], thresholds) is None
    assert paper.algorithm_2(np.ones((30, 2)), thresholds) is None


@seeded
@given(window_sets, st.integers(1, 500), st.floats(1e-5, 0.5))
def test_the_library_has_the_same_thresholds_at_one_position(windows, d, alpha):
    pooled = gsr.pooled_critical_values(windows, d, alpha)
    for n in windows:
        assert_allclose(gsr.critical_values(n, d, alpha), paper.f_thresholds(n, d, alpha), 1e-6)
        assert_allclose(pooled[n], paper.f_thresholds(n, d, paper.bonferroni(alpha, windows)), 1e-6)


@pytest.mark.parametrize(("windows", "d", "N"), [((3, 5), 2, 14), ((4,), 30, 16)])
def test_the_librarys_scan_thresholds_have_the_level_of_algorithm_1s(windows, d, N):
    level = paper.bonferroni(0.6, windows)
    fast = gsr.calibrate(d, windows, alpha=0.6, horizon=N, split="bonferroni", rng=0).thresholds
    streams = noise(20_000, N, d, seed=1)
    for n in windows:
        maxima = np.max(gsr.ratios(streams, n)[1:], axis=-1).T
        for rho in fast[n], paper.algorithm_1(n, d, level, N, K=4000, rng=0):
            # From 4,000 paths and these streams, a level of 0.1 has a standard error of 5%.
            assert (maxima > rho).mean(axis=0) == pytest.approx(level, rel=0.2)


@seeded
@given(window_sets, st.integers(1, 20), st.floats(0, 3), st.floats(0.2, 5), seeds)
def test_the_library_raises_the_same_first_alarm(windows, d, shift, scale, seed):
    calibration = gsr.calibrate(d, windows, alpha=0.3, horizon=60, paths=300, rng=seed)
    Y = noise(60, d, seed=seed)
    Y[30:] = shift + scale * Y[30:]

    def summary(alarm):
        return alarm and (alarm.detected_at, alarm.window, alarm.statistic)

    expected = summary(paper.algorithm_2(Y, calibration.thresholds))
    assert summary(next(filter(None, map(gsr.Detector(calibration).update, Y)), None)) == expected
    assert summary(next(iter(gsr.detect(Y, calibration).changes), None)) == expected


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: paper.spanning_distance([1, 2, 3]), r"\(rows, d\).*got shape \(3,\)"),
        (lambda: paper.ratios(noise(2, 4, 3)), r"got shape \(2, 4, 3\)"),
        (lambda: paper.ratios(noise(5, 3)), "2n rows.*got 5"),
        (lambda: paper.ratios(noise(2, 3)), "at least 2, got 2"),
        (lambda: paper.algorithm_2([[0], [np.nan]], {2: [3, 3, 3]}), "NaN"),
        (lambda: paper.algorithm_2(noise(9, 2), {2: 3.0}), "three numbers for each window"),
        (lambda: paper.algorithm_2(noise(9, 2), {}), "three numbers for each window"),
        (lambda: paper.f_thresholds(1, 3, 0.05), "n=1"),
        (lambda: paper.f_thresholds(5, 3, 5), "alpha=5"),
        (lambda: paper.algorithm_1(10, 3, 0.05, N=15, K=10), "at least 2n = 20.*N=15"),
    ],
)
def test_bad_input_is_refused_with_the_reason(call, message):
    with pytest.raises(ValueError, match=message):
        call()
