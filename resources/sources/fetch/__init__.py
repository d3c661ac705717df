"""Downloading open data into one folder tree. A file is there whole, or not at all."""

import gzip
import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from urllib.parse import quote

from tradewind.errors import TradewindError

from ...files.atomic import replacing
from .sources import File, Source
from .transfer import Report, TransferError, download
from .verify import digest, verify, zenodo_md5


class Fetched(NamedTuple):
    path: str
    status: str
    bytes: int
    sha256: str


def fetch(
    source: Source,
    root: Path,
    *,
    edition: str | None = None,
    mirror: str | None = None,
    force: bool = False,
    progress: Callable[[str], Report] = lambda _name: lambda _done, _total: None,
) -> list[Fetched]:
    """A `mirror` takes the place of the publishers, and serves a folder that `fetch` has filled."""
    edition = source.edition(edition)
    fetched = []
    for listed in source.files:
        file = _of_edition(listed, edition)
        if mirror:
            file = File(file.name, (f"{mirror.rstrip('/')}/{source.folder}/{quote(file.name)}",))
        target = root / source.folder / file.name
        if target.exists() and not force:
            fetched.append(_already_there(target))
            continue
        try:
            (_work_out if file.made_by else _download)(file, target, progress(file.name))
        except TransferError as error:
            by_hand = (
                f"To get it by hand, open {source.page}, download the file there, and save it as {target}"
            )
            advice = "Try again later, or give a --mirror that has it." if file.made_by else by_hand
            raise TradewindError(f"{file.name} could not be downloaded ({error}). {advice}") from error
        checksum = digest(target)
        with replacing(_checksum_file(target)) as draft:
            draft.write_text(f"{checksum}  {target.name}\n", encoding="utf-8")
        fetched.append(Fetched(str(target), "downloaded", target.stat().st_size, checksum))
    return fetched


def _of_edition(file: File, edition: str) -> File:
    addresses = tuple(address.format(edition=edition) for address in file.addresses)
    return replace(file, name=file.name.format(edition=edition), addresses=addresses)


def _checksum_file(target: Path) -> Path:
    # Hidden, so that readers of the folder do not take it for data.
    return target.with_name(f".{target.name}.sha256")


def _already_there(target: Path) -> Fetched:
    checksum, recorded = digest(target), _checksum_file(target)
    if recorded.exists() and not recorded.read_bytes().startswith(checksum.encode()):
        raise TradewindError(f"{target} has changed since it was downloaded. --force replaces it.")
    status = "verified" if recorded.exists() else "left as found"
    return Fetched(str(target), status, target.stat().st_size, checksum)


def _download(file: File, target: Path, report: Report) -> None:
    md5 = zenodo_md5(file.zenodo_record, file.name) if file.zenodo_record else None
    target.parent.mkdir(parents=True, exist_ok=True)
    failures = []
    for address in file.addresses:
        try:
            with replacing(target) as draft:
                with draft.open("wb") as sink:
                    download(address, sink, report)
                logging.getLogger("tradewind").info("Checking %s", file.name)
                verify(draft, file.name, md5)
                if target.suffix == ".gz":
                    _compress(draft)
            return
        except TransferError as error:
            failures.append(f"{address}: {error}")
    raise TransferError("; ".join(failures))


def _work_out(file: File, target: Path, report: Report) -> None:
    assert file.made_by
    with TemporaryDirectory(prefix="tradewind-") as folder:
        parts = [Path(folder, f"{number}.zip") for number in range(len(file.addresses))]
        for address, part in zip(file.addresses, parts, strict=True):
            _download(File(part.name, (address,)), part, report)
        try:
            content = file.made_by(*parts)
        except (KeyError, ValueError, AttributeError, SyntaxError) as error:
            raise TransferError(f"the files that it is made from are not as expected: {error!r}") from error
    target.parent.mkdir(parents=True, exist_ok=True)
    with replacing(target) as draft:
        draft.write_bytes(content)


def _compress(path: Path) -> None:
    content = path.read_bytes()
    if not content.startswith(b"\x1f\x8b"):
        path.write_bytes(gzip.compress(content, mtime=0))
