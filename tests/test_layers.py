"""The order in which the source's parts may import each other."""

import ast
import re
import sys
import tomllib
from graphlib import TopologicalSorter
from importlib.metadata import packages_distributions
from importlib.util import resolve_name

import pytest

from tests.support import REPOSITORY

OUTER = ["resources", "assets", "pipelines"]
ROLES = ["files", "store", "study", "sources", "analysis", "export"]


def module_of(file):
    parts = file.relative_to(REPOSITORY).with_suffix("").parts
    return ".".join(("tradewind",) * (parts[0] in OUTER) + parts).removesuffix(".__init__")


FILES = {
    module_of(f): f for layer in ("tradewind", *OUTER) for f in sorted((REPOSITORY / layer).rglob("*.py"))
}
del FILES["tradewind"]  # the public facade, which loads the outer layers on first use


def imports_of(module):
    """Also those inside functions, and those for type checking."""
    package = module if FILES[module].stem == "__init__" else module.rpartition(".")[0]
    for node in ast.walk(ast.parse(FILES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{a.name}" if f"{base}.{a.name}" in FILES else base for a in node.names)


IMPORTS = {module: set(imports_of(module)) for module in FILES}


def rank(module, parent, order):
    return next((n for n, name in enumerate(order) if f"{module}.".startswith(f"{parent}.{name}.")), -1)


def offenders(breaks):
    return sorted(
        (user, used) for user, imported in IMPORTS.items() for used in imported if breaks(user, used)
    )


def test_layers_import_only_those_below():
    assert offenders(lambda user, used: rank(used, "tradewind", OUTER) > rank(user, "tradewind", OUTER)) == []


def test_the_method_knows_no_dagster():
    assert (
        offenders(lambda user, used: rank(user, "tradewind", OUTER) < 0 and used.startswith("dagster")) == []
    )


def names_of(requirements):
    return {re.match(r"[\w.-]+", line)[0].lower().replace("_", "-") for line in requirements}


def test_every_imported_library_is_declared_and_pinned():
    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    declared = names_of([*project["dependencies"], *extras["brightway"], *extras["dask"]])
    imported = {used.partition(".")[0] for some in IMPORTS.values() for used in some}
    libraries, owners = imported - {"tradewind", *sys.stdlib_module_names}, packages_distributions()
    assert {name for name in libraries if declared.isdisjoint(names_of(owners.get(name, [name])))} == set()
    pinned = names_of((REPOSITORY / "constraints.txt").read_text("utf-8").splitlines())
    assert declared.union(*map(names_of, extras.values())) - pinned == {"tradewind"}


def test_resources_has_its_six_folders_and_nothing_loose():
    entries = {entry.name for entry in (REPOSITORY / "resources").iterdir() if entry.name[0] not in "_."}
    assert entries == set(ROLES)


@pytest.mark.parametrize(
    ("parent", "order"), [("tradewind.resources", ROLES), ("tradewind.assets", ["framework", "runtime"])]
)
def test_folders_import_only_those_before(parent, order):
    assert offenders(lambda user, used: rank(used, parent, order) > rank(user, parent, order) >= 0) == []


def test_no_modules_import_each_other_in_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) >= set(FILES)


def test_commands_read_no_table_themselves():
    assert (
        offenders(lambda user, used: ".pipelines.commands" in user and used.startswith("tradewind.tables"))
        == []
    )


def test_the_tests_mirror_the_source():
    tests = REPOSITORY / "tests"
    folders = {file.parent.relative_to(tests) for file in tests.rglob("test_*.py")}
    assert [f for f in folders if not (REPOSITORY / f).is_dir() and f.name != "released"] == []
