"""The pinned environment suits every Python that the README names, and a retry starts afresh."""

import re
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).parents[1]
PINS = dict(re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "requirements.txt").read_text("utf-8"), re.M))


def test_every_pin_admits_every_python_that_the_readme_names():
    [oldest] = set(re.findall(r"Python 3\.(\d+) or later", (ROOT / "README.md").read_text("utf-8")))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert project["requires-python"] == f">=3.{oldest}"
    installed = {(found.name, found.version): found for found in metadata.distributions()}
    if not all(pin in installed for pin in PINS.items()):
        # Only the pinned environment has the pins' own metadata to read.
        assert Path(sys.prefix) != ROOT / ".venv", set(PINS.items()) - set(installed)
        pytest.skip("this is not the pinned environment")
    pythons = [f"3.{minor}.{patch}" for minor in range(int(oldest), 20) for patch in range(20)]
    refused = {}
    for pin in PINS.items():
        admitted = SpecifierSet(installed[pin].metadata.get("Requires-Python", ""))
        if unfit := [python for python in pythons if python not in admitted]:
            refused[pin] = unfit[0]
    assert refused == {}


@pytest.mark.skipif(not shutil.which("make") or sys.platform == "win32", reason="needs make and sh")
@pytest.mark.parametrize("worked_once", [False, True])
def test_a_retry_does_not_reuse_a_half_made_environment(tmp_path, worked_once):
    shutil.copy(ROOT / "Makefile", tmp_path)
    (tmp_path / ".venv/bin").mkdir(parents=True)
    (tmp_path / ".venv/bin/python").symlink_to(shutil.which("false"))
    (tmp_path / ".venv/leftover").touch()
    if worked_once:
        (tmp_path / ".venv/installed").touch()
    (tmp_path / "pyproject.toml").touch()
    # pip stops at this line, before it asks any index.
    (tmp_path / "requirements.txt").write_text("--no-such-option\n")

    def install():
        command = ["make", "--always-make", ".venv/installed", f"PYTHON={sys.executable}"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True).returncode

    if worked_once:
        assert install() != 0
    assert install() != 0
    assert not (tmp_path / ".venv/leftover").exists()
    assert (tmp_path / ".venv/pyvenv.cfg").exists()
