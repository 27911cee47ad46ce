"""Imports run down the library's layers, and no module reads another's private fields."""

import ast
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
