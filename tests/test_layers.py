"""A module imports only from its own layer and those below: docs/contributing.md."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "prmimo_lite"
LAYERS = [
    {"link", "_responses", "rates"},
    {"channels"},
    {"paper"},
    {"optimum"},
    {"antennas"},
    {"studies"},
    {"exercises"},
    {"plots", "sliders", "claims"},
]
HEIGHT = {name: k for k, layer in enumerate(LAYERS) for name in layer}
MODULES = [
    path.relative_to(PACKAGE)
    for path in sorted(PACKAGE.rglob("*.py"))
    if path != PACKAGE / "__init__.py"
]


def height(name):
    name = name.removesuffix(".py")
    return HEIGHT.get(name, -1) if name.startswith("_") else HEIGHT[name]


def imports(module):
    """The full name of everything that it imports, also inside its functions."""
    package = ".".join(["prmimo_lite", *module.parent.parts])
    for node in ast.walk(ast.parse((PACKAGE / module).read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("module", MODULES, ids=Path.as_posix)
def test_imports_point_one_way(module):
    own = height(module.parts[0])
    for name in imports(module):
        top, _, rest = name.partition(".")
        assert top not in ("tools", "benchmarks", "tests")
        if top == "prmimo_lite":
            assert height(rest.partition(".")[0]) <= own, name
        elif top in ("matplotlib", "ipywidgets"):
            assert own == HEIGHT["plots"], name
