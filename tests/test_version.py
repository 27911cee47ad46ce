"""The version is stated in `gsr.__version__`, and everything else follows it."""

import re
import tomllib
from pathlib import Path

import gsr

ROOT = Path(__file__).parents[1]


def test_the_citation_names_this_version():
    citation = (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.findall(r"^version: (.+)", citation, re.M) == [gsr.__version__]


def test_the_package_takes_its_version_from_the_library():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    assert "version" not in settings["project"]
    assert settings["tool"]["setuptools"]["dynamic"]["version"] == {"attr": "gsr.__version__"}
