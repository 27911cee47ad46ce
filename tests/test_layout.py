"""Imports run down the library's layers, and the architecture page is a true map of them."""

import ast
import re
from pathlib import Path

import pytest

LIBRARY = Path(__file__).parents[1] / "gsr"
LAYERS = [
    "_cli", "_offline", "_online", "_report", "_calibration", "_noise", "_scans", "_theory", "_io",
    "_arguments", "_types", "_warnings",
]  # fmt: skip
MODULES = [
    path.relative_to(LIBRARY)
    for layer in LAYERS
    for path in sorted((LIBRARY / layer).rglob("*.py"))
]


@pytest.mark.parametrize("path", MODULES, ids=Path.as_posix)
def test_a_module_keeps_to_its_layer(path):
    nodes = list(ast.walk(ast.parse((LIBRARY / path).read_text("utf-8"))))
    imported = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    layers = {module.split(".")[1] for module in imported if module.startswith("gsr._")}
    assert layers <= set(LAYERS[LAYERS.index(path.parts[0]) :])

    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own = {node.attr for node in attributes if getattr(node.value, "id", None) == "self"}
    own |= {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    private = {a.attr for a in attributes if a.attr[0] == "_" and not a.attr.endswith("__")}
    assert private <= own | {"_asdict", "_fields"}  # those two are a named tuple's public API


PAGE = (LIBRARY.parent / "book/architecture.md").read_text("utf-8")


def test_the_page_lists_every_folder_in_the_order_of_the_layers():
    folders = re.findall(r"(?m)^\| `(\w+)/` \| [^|]*\? \|", PAGE)
    assert folders == [layer for layer in LAYERS if (LIBRARY / layer).is_dir()]
    assert set(folders) == {path.parent.name for path in LIBRARY.glob("*/__init__.py")}


def test_the_page_leads_from_every_chapter_to_code_that_exists():
    for chapter in LIBRARY.parent.glob("notebooks/*.ipynb"):
        [label] = re.findall(r"\((ch-[\w-]+)\)=", chapter.read_text("utf-8"))
        assert f"<{label}>" in PAGE
    places = re.findall(r"`([\w/]+\.py)`: ((?:`\w+`(?:, )?)+)", PAGE)
    assert len(places) > 40
    for file, names in places:
        source = (LIBRARY / file).read_text("utf-8")
        for name in re.findall(r"\w+", names):
            assert re.search(rf"(?m)^ *(def {name}\(|class {name}\b|{name}: )", source), (
                file,
                name,
            )
