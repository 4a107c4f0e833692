"""Imports run one way, as the table in docs/architecture.md says."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "scootroute"
BASE = ["errors", "reporting", "arrays", "geo", "files"]
# From the lowest layer up. Each may import only those before it.
LAYERS = [
    *BASE,
    "model",
    "jit",
    "http_client",
    "streets",
    "ingest",
    "snapping",
    "solve",
    "instances",
    "planning",
    "storage",
    "dispatch",
    "wording",
    "web.pages",
    "export",
    "options",
    "steps",
    "web.server",
    "api",
    "cli",
    "__main__",
]


def layer_of(module):
    """The layer of a dotted name such as "scootroute.web.pages.map", or None for a name outside all layers."""
    return next((layer for layer in LAYERS if f"{module}.".startswith(f"scootroute.{layer}.")), None)


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def modules():
    return {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}


def test_every_module_is_in_a_layer():
    outside = {module for module in modules() if layer_of(module) is None}
    assert outside == {"scootroute.__init__", "scootroute.web.__init__"}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_lower_ones(layer):
    own_modules = {module: path for module, path in modules().items() if layer_of(module) == layer}
    higher = LAYERS[LAYERS.index(layer) + 1 :]
    upward = [
        f"{module} imports {name}"
        for module, path in own_modules.items()
        for name in imported_names(path)
        if layer_of(name) in higher
    ]
    assert own_modules
    assert upward == []
