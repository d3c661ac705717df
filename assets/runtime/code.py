"""The code behind a stage: the modules that it imports, however indirectly, and their built-in data."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from importlib.util import resolve_name
from pathlib import Path

from ...resources.files.hidden import visible_in
from ...resources.store.manifest import digest
from ...resources.study import EXAMPLE_STUDY
from ..framework import Stage

# At any indentation, so imports inside functions count. Parsing every module would take ten times as long.
_IMPORT = re.compile(r"^[ \t]*(?:from ([\w.]+) )?import (\([^)]*\)|.*)", re.MULTILINE)
_IMPORTS_BY_NAME = re.compile(r"\b(import_module|__import__)\(")
_FINDS_FILES = re.compile(r"__file__|importlib\.resources")
# It lists every table for the SQL views; a stage imports the declarations that it uses itself.
_TABLE_INDEX = "tradewind.tables"


def code_version(stage: Stage) -> str:
    return installed_code().version(stage.compute.__module__)


@cache
def installed_code() -> "Code":
    packages = ("tradewind", "tradewind.resources", "tradewind.assets")
    return Code({package: Path(str(files(package))) for package in packages})


class Code:
    """The source of some packages, read once and never imported."""

    def __init__(self, packages: Mapping[str, Path]) -> None:
        self.modules: dict[str, Path] = {}
        self._data: list[Path] = []
        self._in_folder: dict[Path, set[str]] = defaultdict(set)
        for package, folder in packages.items():
            self._find(package, folder)
        self._text = {name: file.read_text("utf-8") for name, file in self.modules.items()}
        self._readers = {entry: self._readers_of(entry) for entry in self._data}
        self.imports = cache(self._imports)
        self.version = cache(self._version)
        self._checksum = cache(lambda file: hashlib.sha256(file.read_bytes()).hexdigest())

    def files(self, module: str) -> set[Path]:
        """The module's own file, and all that it uses."""
        used, waiting = set(), {module}
        while waiting:
            used |= waiting
            waiting = {name for user in waiting for name in self.imports(user)} - used
        data = (entry for entry, readers in self._readers.items() if readers & used)
        return {self.modules[name] for name in used} | {file for entry in data for file in _files_in(entry)}

    def _version(self, module: str) -> str:
        return digest(sorted((file.name, self._checksum(file)) for file in self.files(module)))

    def _find(self, package: str, folder: Path) -> None:
        for entry in visible_in(folder):
            if entry.suffix == ".py":
                self.modules[name := f"{package}.{entry.stem}".removesuffix(".__init__")] = entry
                self._in_folder[folder].add(name)
            elif (entry / "__init__.py").is_file():
                self._find(f"{package}.{entry.name}", entry)
            # The example's files are the sources of one study, and count there.
            elif entry.name not in ("__pycache__", "py.typed") and entry != EXAMPLE_STUDY.parent:
                self._data.append(entry)

    def _imports(self, module: str) -> set[str]:
        text = self._text[module]
        package = module if self.modules[module].stem == "__init__" else module.rpartition(".")[0]
        found = set()
        for source, listed in _IMPORT.findall(re.sub(r"#.*", "", text)):
            for name in (part.split()[0] for part in listed.strip("()").split(",") if part.strip()):
                base = resolve_name(source, package) if source else name
                found.add(f"{base}.{name}" if f"{base}.{name}" in self.modules else base)
        if module != _TABLE_INDEX and _IMPORTS_BY_NAME.search(text):
            found |= {name for name in self.modules if name.startswith(f"{package}.")}
        return found & self.modules.keys()

    def _readers_of(self, entry: Path) -> set[str]:
        """The modules that name a data file or folder. If none beside it does, any of those may read it."""
        named = re.compile(rf"[\"'/]{re.escape(entry.name)}[\"'/]")
        naming = {name for name, text in self._text.items() if entry.name in text and named.search(text)}
        beside = self._in_folder[entry.parent]
        return (naming & beside or beside) | {
            name for name in naming if _FINDS_FILES.search(self._text[name])
        }


def _files_in(entry: Path) -> Iterator[Path]:
    if entry.is_dir():
        yield from (file for inner in visible_in(entry) for file in _files_in(inner))
    elif entry.is_file():
        yield entry
