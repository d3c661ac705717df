"""A copy of an example for the user to edit."""

import os
from pathlib import Path

from tradewind.errors import InputError

from . import EXAMPLE_STUDY

# A wheel has `examples` inside the package, where a checkout has it beside `resources`.
_USLCI = Path(__file__).parents[2] / "examples" / "uslci"
_USLCI_FILES = (
    "profile.toml",
    "commodities.csv",
    "flows.csv",
    "water_corrections.csv",
    "land_corrections.csv",
)


def copy_example(target: Path, example: str = "built-in") -> Path:
    """Write all of the example's files or none, and return the path of its study file."""
    files = _uslci() if example == "uslci" else _contents(EXAMPLE_STUDY.parent)
    if taken := [str(name) for name in files if os.path.lexists(target / name)]:
        listed = ", ".join(taken[:3]) + (f" and {len(taken) - 3} more" if len(taken) > 3 else "")
        raise InputError(target, f"already has {listed}. Nothing was written; choose another folder")
    written: list[Path] = []
    try:
        for name, content in files.items():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            # Content only: the installed files may be read-only.
            with (target / name).open("xb") as copy:
                written.append(target / name)
                copy.write(content)
    except OSError as error:
        for file in written:
            file.unlink()
        raise InputError(target, f"cannot be written to ({error.strerror})") from error
    return target / EXAMPLE_STUDY.name


def _contents(folder: Path) -> dict[Path, bytes]:
    return {
        file.relative_to(folder): file.read_bytes() for file in sorted(folder.rglob("*")) if file.is_file()
    }


def _uslci() -> dict[Path, bytes]:
    """The rules of examples/uslci, with a study that reads only what `fetch` downloads."""
    rules = {
        Path(name): (_USLCI / name).read_bytes().replace(b"../../../shared/data/", b"data/")
        for name in _USLCI_FILES
    }
    return rules | _contents(Path(__file__).with_name("uslci"))
