"""matplotlib's notice that it is listing the fonts fails no chapter, but other noise does."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from small_book import ROOT, build

PLOT = "import matplotlib.pyplot"
# The notice comes from a timer of 5 seconds. In a process that loads this, it comes at once.
IMPATIENT = """
import threading

def start(timer):
    if getattr(timer.function, "__module__", None) == "matplotlib.font_manager":
        timer.function()
    else:
        threading.Thread.start(timer)

threading.Timer.start = start
"""


@pytest.fixture
def library(tmp_path, monkeypatch):
    """A copy of gsr. Every new process finds no font cache, and gives notice of making one."""
    folder = tmp_path / "library"
    shutil.copytree(ROOT / "gsr", folder / "gsr")
    (folder / "sitecustomize.py").write_text(IMPATIENT)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(folder), str(ROOT / "tests")]))
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path / "matplotlib"))
    return folder


@pytest.mark.parametrize("noisy", [False, True])
def test_a_first_build(tmp_path, library, noisy):
    pytest.importorskip("jupyter_book")
    code = f"{PLOT}, sys\nprint('noise', file=sys.stderr)" if noisy else PLOT
    built = build(tmp_path / "book", "", code)
    log = built.stdout + built.stderr
    assert built.returncode == (1 if noisy else 0), log
    assert ("stderr was found" in log) == noisy
    assert "building the font cache" in log


def test_a_first_run_of_a_chapter_as_for_reseed_and_mutants(tmp_path, library):
    chapter = tmp_path / "chapter.ipynb"
    chapter.write_text(json.dumps({"cells": [{"cell_type": "code", "source": PLOT}]}))
    code = "import sys, chapter_runner; print(chapter_runner.run_chapter(*sys.argv[1:]).verdict)"
    command = [sys.executable, "-c", code, chapter, library]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.stdout.strip() == "passed"
    assert "building the font cache" in done.stderr
