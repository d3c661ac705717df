"""Calls that work on Linux, and fail on Windows or on an odd path."""

import ast

import pytest

from tests.support import REPOSITORY

FOLDERS = ("tradewind", "resources", "assets", "pipelines")
ON_POSIX_ONLY = {"fcntl", "resource", "pwd", "grp", "termios", "pty"}


def fault_of(node):
    if isinstance(node, ast.Import) and ON_POSIX_ONLY & {alias.name for alias in node.names}:
        return "a module that Windows lacks"
    if not isinstance(node, ast.Call):
        return None
    called, keywords = ast.unparse(node.func), {keyword.arg for keyword in node.keywords}
    name, texts = called.rpartition(".")[2], [a.value for a in node.args if isinstance(a, ast.Constant)]
    is_method = isinstance(node.func, ast.Attribute)
    uses_locale = (
        (is_method and name in ("read_text", "write_text") and len(node.args) == (name == "write_text"))
        or (name == "open" and texts and "b" not in texts[0])
        or (called == "open" and not texts)
        or (called.startswith("subprocess.") and "text" in keywords)
    )
    if uses_locale and "encoding" not in keywords:
        return "the system's code page"
    if called in ("pl.scan_parquet", "pl.read_parquet", "pl.scan_csv") and "glob" not in keywords:
        return "a path as a pattern"
    if called == "sqlite3.connect" and "as_uri" in ast.unparse(node):
        return "a URI that names a host"
    return None


def faults_in(source):
    return [(node.lineno, fault) for node in ast.walk(ast.parse(source)) if (fault := fault_of(node))]


@pytest.mark.parametrize(
    "line",
    [
        "import fcntl",
        "file.read_text()",
        "file.write_text(page)",
        "file.open('w')",
        "open(file)",
        "subprocess.run(command, text=True)",
        "pl.read_parquet(file)",
        "sqlite3.connect(file.as_uri(), uri=True)",
    ],
)
def test_such_a_call_is_noticed(line):
    assert faults_in(line)


def test_the_source_has_none():
    files = (file for folder in FOLDERS for file in (REPOSITORY / folder).rglob("*.py"))
    assert {str(file): faults for file in files if (faults := faults_in(file.read_text("utf-8")))} == {}
