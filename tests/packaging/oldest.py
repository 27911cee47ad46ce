"""Run the library's tests on the oldest version of each dependency that pyproject.toml allows.

Those versions have wheels for Python 3.11 and 3.12 only. Arguments are passed to pytest.
"""

import sys
import tempfile
import tomllib
from pathlib import Path

from environment import ROOT, Environment, copy_project
from packaging.requirements import Requirement

TEST_TOOLS = {"hypothesis", "pytest", "pytest-xdist", "sympy"}


def oldest(declared):
    requirement = Requirement(declared)
    [floor] = [limit.version for limit in requirement.specifier if limit.operator == ">="]
    return f"{requirement.name}=={floor}"


def main():
    if sys.version_info >= (3, 13):
        sys.exit(
            "The oldest dependencies need Python 3.11 or 3.12. "
            "Remove .venv, and name one of those, as in: make test-oldest PYTHON=python3.12"
        )
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    floors = [oldest(r) for r in project["dependencies"] + project["optional-dependencies"]["book"]]
    pins = (ROOT / "requirements.txt").read_text("utf-8").splitlines()
    tools = [pin for pin in pins if pin.split("==")[0] in TEST_TOOLS]
    print("Installing", *floors, flush=True)
    with tempfile.TemporaryDirectory() as folder:
        copy = copy_project(Path(folder, "project"))
        environment = Environment(folder)
        environment.install("--only-binary=:all:", *floors, *tools, "-e", copy)
        sys.exit(environment.run("pytest", "-n", "2", *sys.argv[1:], cwd=copy).returncode)


if __name__ == "__main__":
    main()
