"""The examples in the docs, followed as a reader would.

A block of CSV or TOML is saved if the text before it ends in a file's name. The commands of a `console`
block must print the lines shown under them, from which rows and columns may be left out.
"""

import os
import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.support import REPOSITORY, tradewind_in_process

BLOCK = re.compile(r"(?:`([\w/]+\.(?:csv|toml))`:?\n\n)?^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def follow(page, skipped=()):
    """Returns how many commands ran."""
    count = 0
    for file, language, text in BLOCK.findall((REPOSITORY / page).read_text("utf-8")):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(text, "utf-8")
        elif language == "python":
            exec(text, {})
        elif language in ("console", "sh"):
            for part in text.splitlines() if language == "sh" else re.split(r"(?m)^\$ ", text)[1:]:
                command, *shown = part.splitlines()
                if not command.startswith(skipped):
                    count += run(command, shown)
    return count


def run(command, shown):
    program, *arguments = shlex.split(command, comments=True)
    if program == "cd":
        os.chdir(*arguments)
    if program != "tradewind":
        return False
    done = tradewind_in_process(*arguments, expect=2 if shown and shown[0].startswith("Error") else 0)
    printed = iter((done.stdout + done.stderr).splitlines())
    for line in filter(None, shown):
        assert any(holds(actual, line) for actual in printed), f"{line}\n{done.stdout}{done.stderr}"
    if "--report" in arguments:
        assert Path(arguments[arguments.index("--report") + 1]).stat().st_size
    return True


def holds(actual, shown):
    words = iter(actual.split())
    return all(word in words for word in shown.split())


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("TRADEWIND_STORE", raising=False)


@pytest.mark.parametrize("page", ["docs/tutorial.md", "docs/plain-inventory.md"])
def test_a_page_that_starts_from_nothing(page):
    assert follow(page) >= 2


def test_the_pages_that_ask_the_example(example_store):
    shutil.copytree(example_store, "tradewind-store")
    for page in ("README.md", *(f"docs/{name}.md" for name in ("models", "sourcing", "lca", "scenarios"))):
        assert follow(page, skipped=("tradewind run", "tradewind ui", "tradewind explore")) >= 2
