"""The pinned environment installs from wheels on the Pythons that the README names, or stops."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).parents[1]
PINS = dict(re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "requirements.txt").read_text("utf-8"), re.M))
THIS_PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"

needs_make = pytest.mark.skipif(
    not shutil.which("make") or sys.platform == "win32", reason="needs make and sh"
)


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


@pytest.mark.parametrize(
    ("variable", "files"),
    [
        ("BOOK_PYTHONS", ["README.md", "requirements.txt"]),
        ("BENCH_PYTHONS", ["benchmarks/requirements.txt"]),
    ],
)
def test_the_pythons_named_are_those_that_make_admits(variable, files):
    [listed] = re.findall(rf"^{variable} := (.+)", (ROOT / "Makefile").read_text("utf-8"), re.M)
    admitted = [int(version.removeprefix("3.")) for version in listed.split()]
    for file in files:
        text = (ROOT / file).read_text("utf-8")
        [(first, last)] = set(re.findall(r"Python 3\.(\d+) to 3\.(\d+)", text))
        assert admitted == list(range(int(first), int(last) + 1))


def make_with_python(version, goal, folder):
    """Run make with a Python that claims to be `version`, and only notes a call for a venv."""
    (folder / "benchmarks").mkdir()
    for name in "Makefile", "pyproject.toml", "requirements.txt", "benchmarks/requirements.txt":
        shutil.copy(ROOT / name, folder / name)
    (folder / "python.py").write_text(f"""
import sys
sys.version_info = {version}
option, *sys.argv = sys.argv[1:]
if option == "-c":
    exec(sys.argv[0])
elif option == "--version":
    print("Python %d.%d.%d" % sys.version_info)
else:
    sys.exit("asked for a venv")
""")
    command = ["make", goal, f"PYTHON={sys.executable} python.py"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@needs_make
@pytest.mark.parametrize(
    ("goal", "minor", "newest"),
    [("book", 10, 14), ("book", 15, 14), ("test", 16, 14), ("bench", 14, 13), ("bench", 15, 13)],
)
def test_make_stops_at_once_and_names_the_pythons_that_work(tmp_path, goal, minor, newest):
    made = make_with_python((3, minor, 1), goal, tmp_path)
    assert made.returncode != 0
    assert f"need Python 3.11 to 3.{newest}" in made.stderr
    assert f"says: Python 3.{minor}.1" in made.stderr
    assert f"make {goal} PYTHON=python3.{newest}" in made.stderr
    assert "asked for a venv" not in made.stderr


@needs_make
@pytest.mark.parametrize(("goal", "minor"), [("book", 11), ("book", 14), ("bench", 13)])
def test_make_goes_on_with_a_python_that_works(tmp_path, goal, minor):
    assert "asked for a venv" in make_with_python((3, minor, 1), goal, tmp_path).stderr


@pytest.mark.parametrize("file", ["requirements.txt", "benchmarks/requirements.txt"])
def test_pip_builds_no_pin_from_source(tmp_path, file):
    # The only NumPy on offer is a source archive, whose build would leave a mark.
    lines = (ROOT / file).read_text("utf-8").splitlines()
    options = [line for line in lines if line.startswith("--")]
    [pin] = [line for line in lines if line.startswith("numpy==")]
    source = tmp_path / pin.replace("==", "-")
    source.mkdir()
    mark = tmp_path / "built"
    (source / "backend.py").write_text(f"open({str(mark)!r}, 'w')")
    (source / "pyproject.toml").write_text(
        '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]'
    )
    with tarfile.open(f"{source}.tar.gz", "w:gz") as archive:
        archive.add(source, source.name)
    (tmp_path / "pins.txt").write_text("\n".join([*options, pin]))

    pip = [sys.executable, "-m", "pip", "download", "--no-index", "--find-links", "."]
    env = {name: value for name, value in os.environ.items() if not name.startswith("PIP_")}
    env["PIP_CONFIG_FILE"] = os.devnull
    done = subprocess.run(
        [*pip, "-r", "pins.txt"], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert not mark.exists()
    assert f"No matching distribution found for {pin}" in done.stderr


@needs_make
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
        command.append(f"BOOK_PYTHONS={THIS_PYTHON}")
        return subprocess.run(command, cwd=tmp_path, capture_output=True).returncode

    if worked_once:
        assert install() != 0
    assert install() != 0
    assert not (tmp_path / ".venv/leftover").exists()
    assert (tmp_path / ".venv/pyvenv.cfg").exists()
