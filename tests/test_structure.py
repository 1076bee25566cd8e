"""Imports point one way."""

import ast
import json
from graphlib import TopologicalSorter

import pytest

from firmware import bundle
from tests.conftest import ROOT

SOURCES = {
    ".".join(path.relative_to(ROOT / top).with_suffix("").parts): path
    for top, package in (("lib", "heart"), (".", "firmware"), ("tools", "picohrv"))
    for path in (ROOT / top / package).rglob("*.py")
}
# What each layer may import, besides itself and the layers' own standard modules.
BELOW = {
    "heart": (),
    "firmware.board": ("heart",),
    "firmware.store": ("heart",),
    "firmware.net": ("heart", "firmware.store"),
    "firmware.ui": ("heart", "firmware.store", "firmware.net"),
    "firmware.screens": (
        "heart",
        "firmware.store",
        "firmware.net",
        "firmware.ui",
        "firmware.modules",
    ),
}


def imports_of(module, with_types=False):
    """What it imports when it runs, and perhaps also what is there for the type checker."""
    tree = ast.parse(SOURCES[module].read_text(encoding="utf-8"))
    if not with_types:
        tree.body = [n for n in tree.body if not ast.unparse(n).startswith("if TYPE_CHECKING")]
    found = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            members = {f"{node.module}.{alias.name}" for alias in node.names}
            found |= members & SOURCES.keys() or {node.module}
    return found


IMPORTS = {module: imports_of(module) for module in SOURCES}


def test_there_are_no_circles_even_among_types():
    graph = {module: imports_of(module, with_types=True) for module in SOURCES}
    order = list(TopologicalSorter(graph).static_order())
    assert order.index("heart.beat") < order.index("firmware.app")


@pytest.mark.parametrize("layer", BELOW)
def test_a_layer_imports_only_those_below_it(layer):
    used = {name for module in SOURCES if module.startswith(layer) for name in IMPORTS[module]}
    assert [n for n in used & SOURCES.keys() if not n.startswith((layer, *BELOW[layer]))] == []


def test_heart_is_pure_and_only_the_board_touches_machine():
    in_heart = {
        name for module in SOURCES if module.startswith("heart") for name in IMPORTS[module]
    }
    assert in_heart - SOURCES.keys() <= {"array", "math"}
    for module, used in IMPORTS.items():
        assert "machine" not in used or module.startswith("firmware.board"), module
        assert module.startswith("picohrv") or not any(n.startswith("picohrv") for n in used), (
            module
        )


def test_the_mip_package_lists_every_module_of_heart():
    folder = ROOT / "lib/heart"
    names = [path.relative_to(folder).as_posix() for path in sorted(folder.rglob("*.py"))]
    package = json.loads((folder / "package.json").read_text())
    assert package["urls"] == [[f"heart/{name}", name] for name in names]


def test_the_bundle_knows_every_package():
    folders = {path.parent.name for name, path in SOURCES.items() if not name.startswith("picohrv")}
    assert set(bundle._PACKAGES) == folders - {"firmware", "heart"}
