"""Files that lie among a user's data without being data."""

import re
from pathlib import Path

# Dot files include LibreOffice's locks; `~$` starts those of Microsoft Office.
_HIDDEN = re.compile(r"(^|/)(\.(?!\.?/)|~\$|__MACOSX/|(Thumbs\.db|desktop\.ini)$)", re.IGNORECASE)


def is_hidden(name: str) -> bool:
    """`name` is a path within the folder or archive that the user named, with `/` between its parts."""
    return _HIDDEN.search(name) is not None


def visible_in(folder: Path) -> list[Path]:
    """Sorted; none if there is no such folder."""
    return sorted(file for file in folder.iterdir() if not is_hidden(file.name)) if folder.is_dir() else []
