"""A copy of the built-in example for the user to edit."""

import os
from pathlib import Path

from tradewind.errors import InputError

from . import EXAMPLE_STUDY


def copy_example(target: Path) -> Path:
    """Write all of the example's files or none, and return the path of its study file."""
    example = EXAMPLE_STUDY.parent
    names = [file.relative_to(example) for file in sorted(example.rglob("*")) if file.is_file()]
    if taken := [str(name) for name in names if os.path.lexists(target / name)]:
        listed = ", ".join(taken[:3]) + (f" and {len(taken) - 3} more" if len(taken) > 3 else "")
        raise InputError(target, f"already has {listed}. Nothing was written; choose another folder")
    written: list[Path] = []
    try:
        for name in names:
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            # Content only: the installed files may be read-only.
            with (target / name).open("xb") as copy:
                written.append(target / name)
                copy.write((example / name).read_bytes())
    except OSError as error:
        for file in written:
            file.unlink()
        raise InputError(target, f"cannot be written to ({error.strerror})") from error
    return target / EXAMPLE_STUDY.name
