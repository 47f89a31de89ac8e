"""What import-linter cannot see: private attributes, and circles through a folder's `__init__.py`."""

import ast
import graphlib
from pathlib import Path

import grimp
import pytest

SOURCE = Path(__file__).parents[1] / "src"
PACKAGES = ("powerctl", "netsim", "scenarios", "analysis", "netsim_cli")
OF_NAMED_TUPLES = {"_asdict", "_fields", "_make", "_replace"}


def is_private(name):
    return name.startswith("_") and not name.startswith("__") and name not in OF_NAMED_TUPLES


def nodes_of(package):
    return [node for path in (SOURCE / package).rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))]


def defined(nodes):
    for node in nodes:
        match node:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.Name(id=name, ctx=ast.Store()):
                yield name
            case ast.Attribute(value=ast.Name(id="self"), attr=name, ctx=ast.Store()):
                yield name


def foreign_private_names(package, nodes, of_others):
    """Types are not known here, so an attribute is foreign if only other packages define its name."""
    foreign = of_others - set(defined(nodes))
    for node in nodes:
        match node:
            case ast.Attribute(attr=name) if is_private(name) and name in foreign:
                yield name
            case ast.ImportFrom(module=str(module), names=names):
                yield from private_imports(package, [f"{module}.{alias.name}" for alias in names])
            case ast.Import(names=names):
                yield from private_imports(package, [alias.name for alias in names])


def private_imports(package, paths):
    others = set(PACKAGES) - {package}
    return [path for path in paths if path.split(".")[0] in others and any(map(is_private, path.split(".")))]


@pytest.mark.parametrize("package", PACKAGES)
def test_no_package_uses_the_private_names_of_another(package):
    of_others = {name for other in PACKAGES if other != package for name in defined(nodes_of(other))}
    assert not list(foreign_private_names(package, nodes_of(package), of_others))


@pytest.mark.parametrize("line", ["result._record", "from netsim.clock import _x", "import powerctl._compiler"])
def test_such_a_use_is_found(line):
    nodes = list(ast.walk(ast.parse(line)))
    assert list(foreign_private_names("analysis", nodes, set(defined(nodes_of("netsim")))))


def test_no_module_imports_itself_by_any_detour():
    graph = grimp.build_graph(*PACKAGES, cache_dir=None)
    graphlib.TopologicalSorter(
        {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    ).prepare()
