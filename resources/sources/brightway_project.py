"""A Brightway project on disk, read without Brightway and without touching its files."""

import hashlib
import io
import pickle
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from tradewind.errors import InputError, suggestion

from ..files.sqlite import read_only_uri

DATABASE_FILE = Path("lci", "databases.db")
# What plain data needs beyond pickle's own types. NumPy's numbers are common in imported databases.
_HARMLESS = {
    ("numpy.core.multiarray", "scalar"),
    ("numpy._core.multiarray", "scalar"),
    ("numpy", "dtype"),
    ("builtins", "set"),
    ("builtins", "frozenset"),
    ("collections", "OrderedDict"),
    ("datetime", "datetime"),
    ("datetime", "date"),
    ("_codecs", "encode"),
}


class _PlainUnpickler(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if (module, name) not in _HARMLESS:
            raise pickle.UnpicklingError(f"it asks to run {module}.{name}, and only plain data is loaded")
        return super().find_class(module, name)


def load_pickle(content: bytes, source: Path) -> Any:
    """Plain data only: a pickle that names any other function or class is refused, not run."""
    try:
        return _PlainUnpickler(io.BytesIO(content)).load()
    except (pickle.UnpicklingError, EOFError, ValueError, TypeError) as error:
        raise InputError(source, f"holds a pickle that cannot be loaded: {error}") from error


@contextmanager
def reading(file: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(read_only_uri(file.absolute()), uri=True, timeout=30)) as database:
            yield database
    except sqlite3.Error as error:
        raise InputError(file, f"cannot be read as a Brightway database ({error})") from error


def project_folder(path: Path, project: str | None) -> Path:
    """`path` is the directory of all projects, or the folder of one."""
    if (path / DATABASE_FILE).is_file():
        return path
    with reading(path / "projects.db") as database:
        names = [name for (name,) in database.execute("SELECT name FROM projectdataset ORDER BY name")]
    project = chosen(project, [name for name in names if name != "default"] or names, names, path, "project")
    for folder in sorted(path.glob(f"*.{name_mark(project)}*")):
        if (folder / DATABASE_FILE).is_file():
            return folder
    raise InputError(path, f"has no folder with a database for the project {project!r}")


def brightway_unit(unit: str | None) -> str | None:
    """Brightway's importers write `ton` for the tonne, so here it is not ambiguous."""
    return "metric ton" if unit == "ton" else unit


def name_mark(name: str) -> str:
    """A file or folder is named with an MD5: whole in Brightway 2, and cut short in 2.5."""
    return hashlib.md5(name.encode(), usedforsecurity=False).hexdigest()[:8]


def chosen(asked: str | None, likely: list[str], present: list[str], path: Path, what: str) -> str:
    """The name asked for, or the only likely one."""
    if asked in present:
        return str(asked)
    if asked is None and len(likely) == 1:
        return likely[0]
    problem = f"has no {what} {asked!r}.{suggestion(asked, present)}" if asked else f"needs inventory.{what}."
    raise InputError(path, f"{problem} It has: {', '.join(present) or 'none'}.")
