"""Opening an SQLite file for reading, at any path."""

import os
from pathlib import PurePath
from urllib.parse import quote


def read_only_uri(file: PurePath) -> str:
    """For an absolute path, to which `&name=value` may be added.

    `as_uri` would make a network drive's server a host, which SQLite refuses.
    """
    path = file.as_posix()
    if file.drive:
        path = path.replace("//?/UNC/", "//", 1).removeprefix("//?/")  # Windows' spelling of long paths
    return f"file://{'' if path.startswith('/') else '/'}{quote(os.fsencode(path), safe='/:')}?mode=ro"
