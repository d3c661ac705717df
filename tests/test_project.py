"""The project as a whole: its graph, its reference pages, and its promises."""

import ast
import re
import runpy
import shutil
import subprocess
import sys
from collections import Counter

import dagster as dg
import pytest

import tradewind
from tests.support import REPOSITORY, assert_same_tables
from tradewind.pipelines.definitions import build_definitions
from tradewind.resources.store import open_snapshot
from tradewind.resources.store.manifest import FORMAT_VERSION, Manifest
from tradewind.resources.study.workspace import Workspace
from tradewind.tables import all_tables


def test_every_public_name_loads():
    assert all(callable(getattr(tradewind, name)) for name in tradewind.__all__)


def test_the_definitions_load_with_described_and_checked_assets(tmp_path):
    definitions = build_definitions(Workspace.of(None, tmp_path))
    dg.Definitions.validate_loadable(definitions)
    for asset in definitions.assets:
        assert asset.descriptions_by_key[asset.key]
        assert all(check.blocking for check in asset.check_specs)


def test_the_checkouts_workspace_file_loads(tmp_path):
    command = [
        sys.executable,
        "-m",
        "dagster",
        "definitions",
        "validate",
        "-w",
        REPOSITORY / "workspace.yaml",
    ]
    assert subprocess.run(command, cwd=tmp_path, check=False, capture_output=True).returncode == 0


def test_every_benchmark_imports_what_exists():
    for file in sorted(REPOSITORY.glob("benchmarks/*.py")):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith(("tradewind", "benchmarks")):
                names = [alias.name for alias in node.names]
                module = __import__(node.module, fromlist=names)
                assert [name for name in names if not hasattr(module, name)] == [], file.name


def test_the_generated_pages_are_current():
    for name, text in runpy.run_path(REPOSITORY / "docs" / "generate.py")["pages"]().items():
        assert (REPOSITORY / "docs" / name).read_text("utf-8") == text, "run python docs/generate.py"


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_in_the_docs_leads_somewhere():
    broken = []
    for page in [REPOSITORY / "README.md", *REPOSITORY.glob("docs/*.md")]:
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors_of(target)):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_store_of_each_format_opens_whole_and_keeps_its_format(version, tmp_path):
    shutil.unpack_archive(REPOSITORY / "tests" / "resources" / "store" / f"format-{version}.zip", tmp_path)
    with open_snapshot(tmp_path) as snapshot:
        rows = sum((Counter(record.rows) for record in snapshot.records.values()), Counter())
        rows["scenario_scores"] = rows["scores"]  # its one scenario adds no supplier
        counts = " UNION ALL ".join(f"SELECT '{name}', count(*) FROM {name}" for name in rows)
        assert dict(snapshot.sql(counts).rows()) == rows
        assert {name: snapshot.read(all_tables()[name]).height for name in rows} == rows
        assert rows["scores"] > 0
    assert Manifest.read(tmp_path).format_version == version


def test_a_wheel_runs_outside_the_checkout_and_gives_the_same_tables(tmp_path, example_store):
    if not (uv := shutil.which("uv", path=f"{sys.prefix}/bin") or shutil.which("uv")):
        pytest.skip("needs uv")
    source = shutil.copytree(
        REPOSITORY, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "tests", "*-store")
    )
    subprocess.run(
        [
            uv,
            "pip",
            "install",
            "-q",
            "--no-deps",
            "-p",
            sys.executable,
            "--target",
            tmp_path / "site",
            source,
        ],
        check=True,
    )
    shutil.rmtree(source)
    for file in (REPOSITORY / "pipelines" / "explorer").glob("[st]*/*"):
        assert (tmp_path / "site" / "tradewind" / file.relative_to(REPOSITORY)).is_file()
    script = (
        "import tradewind.pipelines.cli as cli, os; assert cli.__file__.startswith(os.getcwd()); cli.main()"
    )
    subprocess.run(
        [sys.executable, "-c", script, "run", "--store", tmp_path / "store"],
        cwd=tmp_path / "site",
        check=True,
    )
    assert_same_tables(tmp_path / "store", example_store)
