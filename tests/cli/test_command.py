"""The command `gsr detect`, as a user meets it."""

import io
import json
import re
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import gsr
from gsr._cli import main
from gsr._cli.advice import in_command_terms
from gsr._cli.options import SMALLEST_ALPHA

NAMES = ["a", "$b_$ <i>", "c", "d"]
ROWS = np.random.default_rng(0).standard_normal((320, 4))
ROWS[260:, 1] += 6
TABLE = pd.DataFrame(ROWS, pd.date_range("2024-01-01", periods=320, name="date"), NAMES)
QUIET, LIVE = TABLE[:200], TABLE[200:]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    QUIET.to_csv("quiet.csv")
    LIVE.to_csv("live.csv")

    def run(*arguments):
        return main(["detect", *arguments]), *capsys.readouterr()

    return run


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_json_is_repeatable_and_matches_the_library(run):
    arguments = "live.csv", "--json", "--windows", "10,20", "--alpha", "0.02"
    status, out, _ = run(*arguments)
    assert status == 0
    assert run(*arguments)[1] == out
    [found] = strict(out)["changes"]
    [change] = gsr.detect(LIVE, windows=[10, 20], alpha=0.02, rng=0).changes
    assert (found["index"], found["kind"], found["label"]) == (60, "mean", "2024-09-17")
    assert found["threshold"] == pytest.approx(change.threshold)
    assert found["variables"][0] == NAMES[1]
    assert (found["interval"], found["directions"][0]) == ([60, 60], 1)
    keys = ["changes", "rows", "columns", "windows", "alpha", "calibration", "seed"]
    keys += ["backgrounds", "left_out"]
    assert list(strict(out)) == keys
    assert [strict(out)[key] for key in keys[3:6]] == [[10, 20], 0.02, "permutation"]


@pytest.mark.parametrize("scan", ["centred", "multiscale"])
def test_a_file_at_another_level_than_its_reference_has_changed_at_row_0(run, scan):
    (LIVE[:60] + 10).to_csv("today.csv")
    arguments = "today.csv", "--reference", "quiet.csv", "--scan", scan, "--alpha", "0.01"
    status, out, _ = run(*arguments, "--plot", "today.png")
    assert (status, out.splitlines()[3].split()[:2]) == (0, ["0", "2024-07-19"])
    assert run(*arguments, "--no-past")[1].startswith("No change")


def test_gaps_against_a_reference_draw_advice_that_works(run):
    gappy = LIVE.copy()
    gappy.iloc[20:28] = np.nan
    gappy.to_csv("gappy.csv")
    arguments = "gappy.csv", "--reference", "quiet.csv", "--scan", "multiscale", "--json"
    status, _, err = run(*arguments)
    assert (status, err.rstrip().endswith("set `--gaps impute`")) == (1, True)
    imputed, complete = (
        [change["index"] for change in strict(run(*given)[1])["changes"]]
        for given in [(*arguments, "--gaps", "impute"), ("live.csv", *arguments[1:])]
    )
    assert imputed == complete
    assert 60 in imputed
    LIVE.assign(a=np.nan).to_csv("gappy.csv")
    status, _, err = run(*arguments, "--gaps", "impute")
    assert (status, "no values for ['a'], so they are not watched" in err) == (0, True)
    assert "needs --reference" in run("gappy.csv", "--gaps", "impute")[2]
    assert "needs --reference" in run("live.csv", "--no-past")[2]


def test_the_seed_reaches_the_shuffles(run):
    arguments = "live.csv", "--reference", "quiet.csv", "--json", "--seed"
    first, second = (strict(run(*arguments, seed)[1])["changes"] for seed in "01")
    assert first[0]["threshold"] != second[0]["threshold"]


def test_the_multiscale_scan_is_the_library_s_and_needs_a_reference(run):
    out = run("live.csv", "--reference", "quiet.csv", "--scan", "multiscale", "--json")[1]
    calibration = gsr.calibrate_on(QUIET, scan="multiscale", horizon=120, rng=0)
    expected = [[c.index, c.detected_at, c.window] for c in gsr.detect(LIVE, calibration).changes]
    assert [[c["index"], c["detected_at"], c["window"]] for c in strict(out)["changes"]] == expected
    assert expected[-1][0] == 60
    status, _, err = run("live.csv", "--scan", "multiscale")
    assert (status, "--scan needs --reference" in err) == (1, True)


def test_the_table_gives_directions_and_a_range_of_rows(run):
    header, line = run("live.csv")[1].splitlines()[2:4]
    assert header.endswith("row range") and line.endswith("60 to 60")
    assert f"{NAMES[1]} (+)" in line


def test_a_search_speaks_in_the_files_own_units_and_raises_no_alarm(run):
    days = pd.date_range("2024-03-01", periods=140, name="date")
    latency = np.where(np.arange(140) < 84, 120, 180) + np.tile([4, 4, 4, 4, 4, -10, -10], 20)
    latency = latency + np.random.default_rng(0).standard_normal(140)
    pd.Series(latency, days, name="latency_ms").to_csv("latency.csv")
    out = run("latency.csv")[1]
    assert "At row 84: latency_ms from 120 to 180" in out
    assert re.search("Allowed for .*a cycle of 7 rows in latency_ms", out)
    assert "detected" not in out
    assert "detected" in run("live.csv", "--reference", "quiet.csv")[1]


def test_a_number_of_changes_can_be_asked_for(run):
    assert run("quiet.csv", "--changes", "2")[1].startswith("2 changes in 200 rows")
    with pytest.raises(SystemExit, match="2"):
        run("live.csv", "--changes", "2", "--reference", "quiet.csv")


def test_reference_is_matched_by_name(run):
    QUIET[NAMES[::-1]].to_csv("quiet.csv")
    _, out, _ = run("live.csv", "--reference", "quiet.csv", "--windows", "10", "20")
    calibration = gsr.calibrate_on(QUIET[NAMES[::-1]], [10, 20], horizon=120, rng=0)
    change = gsr.detect(LIVE, calibration).changes[0]
    expected = ["60", "2024-09-17", f"{change.detected_label:%Y-%m-%d}", "mean"]
    assert out.splitlines()[3].split()[:4] == expected


def test_dropped_columns_leave_both_files(run):
    LIVE.assign(c=LIVE["c"].shift()).to_csv("live.csv")
    _, out, err = run("live.csv", "--reference", "quiet.csv", "--gaps", "drop-columns", "--json")
    assert strict(out)["columns"] == ["a", NAMES[1], "d"]
    assert err.startswith("gsr: warning: live.csv: left out columns with gaps: 'c'\n")


def test_log_returns_and_columns(run):
    np.exp(TABLE[199:].cumsum() / 100).to_csv("prices.csv")
    report = strict(run("prices.csv", "--log-returns", "--columns", f"d,{NAMES[1]}", "--json")[1])
    assert (report["rows"], report["columns"]) == (120, ["d", NAMES[1]])
    assert report["changes"][0]["label"] == "2024-09-17"


def test_no_change_is_an_answer(run):
    status, out, err = run("quiet.csv", "--alpha", "0.01", "--windows", "10")
    assert (status, err) == (0, "")
    assert out == "No change in 200 rows of 4 variables (windows 10; alpha 0.01)\n"


def test_json_has_null_for_infinity(run):
    np.savetxt("flat.txt", np.vstack([np.zeros((60, 4)), ROWS[:60]]))
    change = strict(run("flat.txt", "--json")[1])["changes"][0]
    assert (change["label"], change["size"]) == (60, None)


def test_names_stay_text_in_the_plot_and_the_terminal(run, tmp_path):
    assert run("live.csv", "--plot", "out.svg")[0] == 0
    assert "$b_$ &lt;i&gt;" in (tmp_path / "out.svg").read_text()
    for name, table in ("live.csv", LIVE), ("quiet.csv", QUIET):
        table.rename(columns={NAMES[1]: "\x1b[31mred"}).to_csv(name)
    assert r"\x1b[31mred" in run("live.csv", "--reference", "quiet.csv")[1]


def test_the_plot_never_overwrites_an_input(run, tmp_path):
    before = (tmp_path / "quiet.csv").read_bytes()
    (tmp_path / "link.png").hardlink_to("quiet.csv")
    for inputs in ["quiet.csv"], ["live.csv", "--reference", "quiet.csv"]:
        for plot in "./quiet.csv", "link.png":
            assert "would overwrite an input" in run(*inputs, "--plot", plot)[2]
    assert (tmp_path / "quiet.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent.csv", "absent.csv: No such file"),
        ("live.csv --alpha 2", "alpha must lie strictly between 0 and 1, got 2"),
        ("live.csv --windows 1", "window must be a whole number of at least 2, got 1"),
        ("live.csv --windows 100", "at least 200 rows, got 120"),
        ("live.csv --changes 50", "is too many"),
        ("live.csv --log-returns", "live.csv: prices must be positive"),
        ("live.csv --columns z", "no column 'z'; set `--columns` from 'a'"),
        ("live.csv --plot out.txt", "must end in .png"),
        ("live.csv --plot nowhere/out.png", "does not exist"),
        ("vague.csv --date-format %Y-%m-%Y", "cannot use `--date-format`"),
        ("vague.csv", "`--date-format dmy`"),
        ("vague.csv --date-format dmy", "`--gaps drop-rows`"),
    ],
)
def test_an_error_is_one_line(run, tmp_path, arguments, message):
    (tmp_path / "vague.csv").write_text("date,a\n01/02/2024,1\n01/03/2024,\n")
    status, out, err = run(*arguments.split())
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert err.startswith("gsr: error: ") and message in err


def advised_options(message):
    """The options in the last pair of backticks, as a shell would split them."""
    return shlex.split(re.findall(r"`(--[^`]+)`", message)[-1])


@pytest.mark.parametrize(
    "mode",
    [
        "",
        "--changes 1",
        "--reference quiet.csv",
        "--reference quiet.csv --scan centred",
        "--reference quiet.csv --scan multiscale",
    ],
)
def test_the_advice_for_too_small_an_alpha_works(run, mode):
    arguments = "live.csv", "--columns", NAMES[1], "--json", *mode.split()
    status, _, err = run(*arguments, "--alpha", "0.0001")
    assert status == 1
    assert "paths" not in err
    status, out, _ = run(*arguments, *advised_options(err))
    assert status == 0
    assert strict(out)["alpha"] == 0.001
    assert 60 in [change["index"] for change in strict(out)["changes"]]


def test_the_command_refuses_no_alpha_that_the_library_takes():
    alpha = 0.999 * SMALLEST_ALPHA
    with pytest.raises(ValueError, match="alpha"):
        gsr.detect(LIVE, alpha=alpha)
    with pytest.raises(ValueError, match="alpha"):
        gsr.calibrate_on(QUIET, alpha=alpha)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("live.csv --changes 50", "`--changes 50` is too many"),
        ("live.csv --windows 100", "the file needs at least 200 rows"),
        ("short.csv", "`--alpha 0.05`; `--changes 1` gives"),
        ("short.csv --reference quiet.csv --windows 20", "the file needs at least 40 rows"),
        ("short.csv --reference quiet.csv --scan multiscale", "the file needs at least 16 rows"),
        ("live.csv --reference quiet.csv --scan multiscale --windows 10", "leave out `--windows`"),
        ("walk.csv", "(`--reference`)"),
        ("flat.csv --changes 1", "every column of the file is constant"),
        ("renamed.csv --reference quiet.csv", "differ from the reference's"),
    ],
)
def test_advice_is_not_in_python_s_terms(run, arguments, advice):
    QUIET[:12].to_csv("short.csv")
    QUIET.cumsum().to_csv("walk.csv")
    QUIET.clip(1, 1).to_csv("flat.csv")
    LIVE.rename(columns={"a": "z"}).to_csv("renamed.csv")
    err = run(*arguments.split())[2]
    assert advice in err
    assert not re.search(r"\w=|gsr\.\w|\b(X|horizon|n_changes|paths|calibration)\b", err)


def test_advice_on_too_much_work_names_an_option(run, monkeypatch):
    monkeypatch.setattr("gsr._calibration.simulation._LARGEST_RUN", 1000)
    assert "fewer `--columns`" in run("live.csv", "--reference", "quiet.csv")[2]


@pytest.mark.parametrize("name", ["year", "fiscal year", "-t", "year ($)", "it's", "a 'b'"])
def test_an_advised_value_can_be_pasted_into_a_shell(run, name):
    LIVE.rename_axis(name).to_csv("named.csv")
    options = advised_options(in_command_terms(f'set `index="{name}"`'))
    assert run("named.csv", *options) == run("live.csv")


def test_the_user_s_own_words_are_not_reworded():
    message = "X.csv: the file's column 'alpha=0.5' holds 'most of X is fewer paths'"
    assert in_command_terms(message) == message


def test_a_dash_is_standard_input(run, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(LIVE.to_csv().encode())))
    assert run("-", "--plot", "out.png") == run("live.csv")


def test_as_a_module(tmp_path):
    command = [sys.executable, "-m", "gsr", "detect", str(tmp_path)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr[:12]) == (1, "gsr: error: ")
