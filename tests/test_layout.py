"""Imports run one way, private names stay private, and a name has one meaning and a docstring."""

import ast
from collections import defaultdict
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import spdecore

ROOT = Path(__file__).parents[1]
PACKAGES = ("spdecore", "dashboard")
# A module may import from its own layer and from earlier ones. "" is the package's `__init__`.
LAYERS = {
    "spdecore": [
        *("arrays caution errors limits numerals version data", "spectrum", "settings"),
        *("dynamics events", "model", "analysis", "engines", "schemes", "keywords job"),
        *(
            "results",
            "sampling",
            "sweeps design",
            "plot_data",
            "api",
            "plot",
            "",
            "frontend",
            "cli",
        ),
        "__main__",
    ],
    "dashboard": [
        "hosts internals resources serving",
        "session",
        "live",
        "figure",
        "player",
        "views",
        "shell",
        "main launch app_hooks",
    ],
}
PLOTTING = {"holoviews", "bokeh", "matplotlib", "panel", "panel_material_ui"}
REACH_INTO_LIBRARIES = {"dashboard.internals", "spdecore.engines.compiled.jit"}
NAMED_TUPLE = {"_replace", "_asdict", "_fields"}


@cache
def modules():
    """By name: the package that its relative imports start from, and all its nodes."""
    found = {}
    for path in sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        *folders, stem = path.relative_to(ROOT).with_suffix("").parts
        name = ".".join([*folders, stem]).removesuffix(".__init__")
        found[name] = ".".join(folders), list(ast.walk(ast.parse(path.read_bytes())))
    return found


def inside(package):
    return [name for name in modules() if name.split(".")[0] == package]


def imported_names(module):
    """The dotted name of all that it imports, at any depth."""
    package, nodes = modules()[module]
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name.replace("spde_dashboard", "dashboard") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            source = source.replace("spde_dashboard", "dashboard")
            yield from (f"{source}.{alias.name}" for alias in node.names)


def imported_modules(module):
    """Those of the project."""
    for name in imported_names(module):
        if name.split(".")[0] in PACKAGES:
            is_module = name in modules() or name == "spdecore.plot"
            yield name if is_module else name.rpartition(".")[0]


def layer(module):
    package, part, *_ = [*module.split("."), ""]
    for place, names in enumerate(LAYERS[package]):
        if part in names.split(" "):
            return place
    assert module == "dashboard", f"{module} is in no layer"
    return -1


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in NAMED_TUPLE


@pytest.mark.parametrize("package", PACKAGES)
def test_imports_follow_the_layers(package):
    pairs = [(one, other) for one in inside(package) for other in imported_modules(one)]
    assert len(pairs) > 20
    wrong = {
        (one, other)
        for one, other in pairs
        if (layer(other) > layer(one) if other.startswith(package) else package == "spdecore")
    }
    assert not wrong


@pytest.mark.parametrize("package", PACKAGES)
def test_there_is_no_cycle(package):
    TopologicalSorter({name: set(imported_modules(name)) for name in inside(package)}).prepare()


def test_only_the_plots_import_a_plotting_library():
    users = {
        module
        for module in inside("spdecore")
        if PLOTTING & {name.split(".")[0] for name in imported_names(module)}
    }
    assert {module for module in users if layer(module) != layer("spdecore.plot")} == set()


def test_the_dashboard_uses_only_what_is_declared():
    allowed = {*spdecore.__all__, "__version__", "frontend", "plot"}
    used = {
        (module, name.split(".")[1])
        for module in inside("dashboard")
        for name in imported_names(module)
        if name.startswith("spdecore.")
    } | {
        (module, node.attr)
        for module in inside("dashboard")
        for node in modules()[module][1]
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) == "spdecore"
    }
    assert used
    assert {(module, name) for module, name in used if name not in allowed} == set()


def is_on_self(node):
    return isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("self", "cls", "super()")


def defined_names(nodes):
    for node in nodes:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(getattr(node, "ctx", None), ast.Store):
            if isinstance(node, ast.Name):
                yield node.id
            elif is_on_self(node):
                yield node.attr


def attribute_names(nodes):
    for node in nodes:
        if isinstance(node, ast.Attribute) and not is_on_self(node):
            yield node.attr
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "").endswith("attr"):
            yield from (str(a.value) for a in node.args[1:2] if isinstance(a, ast.Constant))


@pytest.mark.parametrize("package", PACKAGES)
def test_no_module_uses_the_private_names_of_another(package):
    wrong = set()
    for module in set(inside(package)) - REACH_INTO_LIBRARIES:
        nodes = modules()[module][1]
        foreign = set(attribute_names(nodes)) - set(defined_names(nodes))
        imported = {part for name in imported_names(module) for part in name.split(".")}
        wrong |= {(module, name) for name in foreign | imported if is_private(name)}
    assert not wrong


@pytest.mark.parametrize("packages", [PACKAGES[:1], PACKAGES], ids=PACKAGES)
def test_no_class_name_has_two_meanings(packages):
    homes = defaultdict(list)
    for module in (module for package in packages for module in inside(package)):
        for node in modules()[module][1]:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(module)
    assert {name: found for name, found in homes.items() if len(found) > 1} == {}


def public_definitions(node, prefix):
    """The dotted name and the node of each public class, function and method, however guarded."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield from public_definitions(child, prefix)
        elif not child.name.startswith("_"):
            yield f"{prefix}.{child.name}", child
            if isinstance(child, ast.ClassDef):
                yield from public_definitions(child, f"{prefix}.{child.name}")


@pytest.mark.parametrize("package", PACKAGES)
def test_every_module_and_public_definition_has_a_docstring(package):
    found = []
    for module in inside(package):
        tree = modules()[module][1][0]
        found += [(module, tree), *public_definitions(tree, module)]
    assert len(found) > 100
    too_short = [name for name, node in found if len((ast.get_docstring(node) or "").split()) < 3]
    assert too_short == []
