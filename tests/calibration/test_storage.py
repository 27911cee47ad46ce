"""Saved calibrations and detectors come back whole, or with a clear error."""

import json
import os
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gsr

SAVED = Path(__file__).parents[1] / "saved"


def stream():
    X = np.random.default_rng(1).standard_normal((260, 3))
    X[120:] += 4
    X[200:] *= 6
    return X


@pytest.fixture(scope="module", params=["gaussian", "reference", "permutation"])
def calibration(request):
    quiet = pd.DataFrame(stream()[:120], columns=["α", "b, c", "$d$"])
    if request.param == "gaussian":
        return gsr.calibrate(3, [4, 10], arl=1000, paths=200, rng=0)
    if request.param == "reference":
        return gsr.calibrate_on(quiet, [4, 10], paths=400, rng=0)
    return gsr.detect(quiet, windows=[4, 10], rng=0).calibration


def test_a_calibration_comes_back_whole(calibration, tmp_path):
    calibration.save(tmp_path / "saved")
    loaded = gsr.Calibration.load(str(tmp_path / "saved"))
    assert (repr(loaded), loaded.columns) == (repr(calibration), calibration.columns)
    assert gsr.detect(stream(), loaded).changes == gsr.detect(stream(), calibration).changes


def test_a_detector_restored_at_every_row_goes_on_exactly(calibration, tmp_path):
    detector, changes = gsr.Detector(calibration), []
    for row in stream():
        detector.save(tmp_path / "state")
        detector = gsr.Detector.load(tmp_path / "state")
        changes.append(detector.update(row))
    assert list(filter(None, changes)) == gsr.detect(stream(), calibration).changes != []
    assert os.listdir(tmp_path) == ["state"]


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    for variable in "HOME", "USERPROFILE":
        monkeypatch.setenv(variable, str(tmp_path))
    gsr.Detector.load(SAVED / "format-1-gaussian.detector").save("~/state")
    assert (os.listdir(tmp_path), gsr.Detector.load("~/state").rows_seen > 0) == (["state"], True)


def test_a_failed_save_keeps_the_old_file(calibration, tmp_path, monkeypatch):
    def full_disk(*args, **kwargs):
        raise OSError("no space left")

    (tmp_path / "state").write_bytes(b"old")
    monkeypatch.setattr(np, "save", full_disk)
    with pytest.raises(OSError, match="no space"):
        calibration.save(tmp_path / "state")
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_damage_is_reported_or_harmless(calibration, tmp_path):
    path = tmp_path / "saved"
    calibration.save(path)
    whole = path.read_bytes()
    for place in range(0, len(whole), 13):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :])
        try:
            loaded = gsr.Calibration.load(path)
        except ValueError as error:
            assert "damaged" in str(error)
        else:  # the byte was a timestamp or the like
            assert (repr(loaded), loaded.thresholds) == (repr(calibration), calibration.thresholds)
    for content in (b"", whole[: len(whole) // 2], pickle.dumps(calibration)):
        path.write_bytes(content)
        with pytest.raises(ValueError, match="damaged, or was not saved by gsr"):
            gsr.Calibration.load(path)


def test_a_newer_file_the_wrong_class_and_a_missing_folder_are_named(calibration, tmp_path):
    with zipfile.ZipFile(tmp_path / "newer", "w") as archive:
        archive.writestr("header.json", json.dumps({"format": "gsr", "version": 99}))
    with pytest.raises(ValueError, match="version 99, newer .* from the repository .* unrelated"):
        gsr.Detector.load(tmp_path / "newer")
    calibration.save(tmp_path / "saved")
    with pytest.raises(ValueError, match="open it with Calibration.load"):
        gsr.Detector.load(tmp_path / "saved")
    with pytest.raises(FileNotFoundError, match="folder .*absent does not exist"):
        calibration.save(tmp_path / "absent" / "saved")


@pytest.mark.parametrize("name", ["gaussian", "reference"])
def test_files_of_format_1_still_open(name):
    """Never regenerate these files: they stand for what users have stored."""
    record = json.loads((SAVED / "format-1.json").read_text())
    rows, expected = np.array(record["rows"]), record[name]
    calibration = gsr.Calibration.load(SAVED / f"format-1-{name}.calibration")
    detector = gsr.Detector.load(SAVED / f"format-1-{name}.detector")
    resumed = list(filter(None, map(detector.update, rows[detector.rows_seen :])))
    for changes in (gsr.detect(rows, calibration).changes, resumed):
        assert [[c.detected_at, c.value, c.p_value] for c in changes] == [pytest.approx(expected)]


@pytest.mark.parametrize("name", ["centred", "multiscale", "multiscale-learnt"])
def test_files_of_format_2_still_open(name):
    """Nor these. Each detector was saved on the row before its alarm."""
    record = json.loads((SAVED / "format-2.json").read_text())
    rows, expected = (
        np.array(record["rows"]),
        [pytest.approx(change[2:]) for change in record[name]],
    )
    calibration = gsr.Calibration.load(SAVED / f"format-2-{name}.calibration")
    detector = gsr.Detector.load(SAVED / f"format-2-{name}.detector")
    resumed = list(filter(None, map(detector.update, rows[detector.rows_seen :])))
    for changes in (gsr.detect(rows, calibration).changes, resumed):
        assert [[c.detected_at, c.value, c.p_value] for c in changes] == expected


@pytest.mark.parametrize("name", ["centred", "multiscale", "no-past", "imputing"])
@pytest.mark.parametrize("pause", [1, 190])
def test_files_of_format_3_still_open(name, pause):
    """Nor these. One detector still holds its reference, and the other has measured new noise."""
    record = json.loads((SAVED / "format-3.json").read_text())
    rows, missing = np.array(record["rows"]), "error"
    if name == "imputing":
        rows.flat[record["gaps"]], missing = np.nan, "impute"
    calibration = gsr.Calibration.load(SAVED / f"format-3-{name}.calibration")
    detector = gsr.Detector.load(SAVED / f"format-3-{name}-at-{pause}.detector")
    whole = gsr.detect(rows, calibration, missing=missing).changes
    assert [[c.index, c.kind, c.detected_at] for c in whole] == [c[:3] for c in record[name]]
    assert [[c.value, c.p_value] for c in whole] == [pytest.approx(c[3:]) for c in record[name]]
    resumed = detector.update_many(rows[pause:])
    expected = [c.value for c in whole if c.detected_at >= pause]
    assert [c.value for c in resumed] == pytest.approx(expected) != []


def test_an_older_file_keeps_its_rules_when_it_is_saved_again(tmp_path):
    rows = np.array(json.loads((SAVED / "format-2.json").read_text())["rows"]) + 100
    old = gsr.Calibration.load(SAVED / "format-2-multiscale-learnt.calibration")
    old.save(tmp_path / "again")
    again = gsr.Calibration.load(tmp_path / "again")
    assert not again.past
    assert gsr.detect(rows, again).changes == gsr.detect(rows, old).changes


@pytest.mark.parametrize("name", ["permutation", "autoregression"])
def test_what_detect_calibrated_in_format_1_still_works(name):
    record = json.loads((SAVED / "format-1-detect.json").read_text())[name]
    rows = np.array(record["rows"])
    calibration = gsr.Calibration.load(SAVED / f"format-1-detect-{name}.calibration")
    detector = gsr.Detector.load(SAVED / f"format-1-detect-{name}.detector")
    assert (calibration.method, calibration.columns) == (record["method"], ("a", "b", "c"))
    resumed = list(filter(None, map(detector.update, rows[detector.rows_seen :])))
    for changes in (gsr.detect(rows, calibration).changes, resumed):
        found = [[c.index, c.kind, c.detected_at, c.size, c.value, c.p_value] for c in changes]
        assert found == [pytest.approx(change) for change in record["changes"]] != []
