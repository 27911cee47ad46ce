"""The listed mutants still fit the source, and the runner tells a failed check from the rest."""

import json

import pytest
from run import ROOT, Mutant, count_caught, load_mutants, run_chapter, run_mutant

CHECK = "checks.close('W', gsr.spanning_distance([0, 3]), 9)"
OLD = 'return _spanning(as_rows(Y, "Y", 1, stacks=True))'


def write_chapter(folder, *cells):
    sources = ["import warnings, gsr\nfrom gsr import checks", *cells]
    path = folder / "chapter.ipynb"
    path.write_text(json.dumps({"cells": [{"cell_type": "code", "source": s} for s in sources]}))
    return path


@pytest.mark.parametrize("mutant", load_mutants(), ids=lambda m: f"{m.notebook.stem}: {m.fault}")
def test_mutant_fits_the_source(mutant):
    assert mutant.notebook.exists()
    assert mutant.new != mutant.old
    compile(mutant.applied_to(ROOT), mutant.file, "exec")


@pytest.mark.parametrize(
    ("old", "new", "verdict"),
    [
        (OLD, f"{OLD} * 2", "check failed"),
        (OLD, f"{OLD} * 1", "passed"),
        (OLD, "raise AssertionError", "crashed"),
        ("import", "", "stale"),
    ],
)
def test_only_a_failed_check_catches_a_mutant(tmp_path, old, new, verdict):
    mutant = Mutant(write_chapter(tmp_path, CHECK), "a fault", "gsr/_theory/spanning.py", old, new)
    assert run_mutant(mutant, ROOT).verdict == verdict


def test_a_chapter_that_fails_anyway_catches_nothing(tmp_path):
    chapter = write_chapter(tmp_path, "checks.close('one is two', 1, 2)")
    assert (
        count_caught([Mutant(chapter, "a fault", "gsr/_theory/spanning.py", OLD, f"{OLD} * 2")])
        == 0
    )


def test_importing_another_gsr_is_noticed(tmp_path):
    assert "gsr came from" in run_chapter(write_chapter(tmp_path), library=tmp_path).detail


def test_the_seed_reaches_the_chapter_and_a_warning_is_reported(tmp_path):
    chapter = write_chapter(tmp_path, "import os\nwarnings.warn(os.environ['GSR_SEED'])")
    verdict, detail = run_chapter(chapter, seed=12345)
    assert verdict == "warned"
    assert detail.endswith("12345")
