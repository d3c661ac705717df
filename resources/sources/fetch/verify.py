"""Is a download the file that was asked for, and whole?"""

import hashlib
import io
import json
from pathlib import Path

from tradewind.errors import InputError

from ...files.limits import open_zip
from ...files.tabular import read_json
from ...files.tabular.text import read_bytes
from .transfer import TransferError, download


def digest(path: Path, algorithm: str = "sha256") -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, lambda: hashlib.new(algorithm, usedforsecurity=False)).hexdigest()


def zenodo_md5(record: str, name: str) -> str:
    answer = io.BytesIO()
    download(record, answer, lambda _done, _total: None)
    try:
        listed = {file["key"]: file["checksum"] for file in json.loads(answer.getvalue())["files"]}
        return listed[name].removeprefix("md5:")
    except (ValueError, KeyError, TypeError, AttributeError):
        raise TransferError(f"{record} lists no checksum for {name}") from None


def verify(path: Path, name: str, md5: str | None) -> None:
    """Most publishers list no checksum, so the content itself is tested for what its `name` promises."""
    if md5 and digest(path, "md5") != md5:
        raise TransferError("the checksum differs from the one that the publisher lists")
    try:
        start = read_bytes(path, 512).removeprefix(b"\xef\xbb\xbf").lstrip()
        if not start or start.startswith(b"<"):
            raise TransferError("the server sent a web page, or nothing, in place of the file")
        if name.endswith(".zip"):
            with open_zip(path) as archive:
                if damaged := archive.testzip():
                    raise TransferError(f"{damaged} in the archive fails its checksum")
        elif ".json" in name:
            read_json(path)
    except InputError as error:
        raise TransferError(f"the download {error.cause}") from error
