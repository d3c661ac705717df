"""One download, which carries on where it broke off if the server allows that."""

import logging
import time
from collections.abc import Callable
from typing import BinaryIO

import requests

from ...files import limits

Report = Callable[[int, int | None], None]
"""Takes the bytes so far, and their total if the server tells it."""

PAUSES_S = (2.0, 8.0, 30.0)
TIMEOUT_S = 60.0
_PASSING_STATUSES = (408, 425, 429, 500, 502, 503, 504)
# Without compression in transit, lengths and ranges count the bytes of the file itself.
_HEADERS = {"User-Agent": "tradewind", "Accept-Encoding": "identity"}


class TransferError(Exception):
    """The address did not give the file."""


class _PassingError(TransferError):
    """It may do so on another try."""


def download(address: str, sink: BinaryIO, report: Report) -> None:
    """Fill `sink`, which starts empty."""
    transfer = _Transfer(address, sink, report)
    for pause in PAUSES_S:
        try:
            return transfer.attempt()
        except _PassingError as error:
            logging.getLogger("tradewind").info("%s: %s; trying again in %g s", address, error, pause)
            time.sleep(pause)
    return transfer.attempt()


class _Transfer:
    def __init__(self, address: str, sink: BinaryIO, report: Report) -> None:
        self._address, self._sink, self._report = address, sink, report
        self._version: str | None = None

    def attempt(self) -> None:
        headers = dict(_HEADERS)
        if self._sink.tell() and self._version:
            # If the file has changed meanwhile, the server sends all of it.
            headers |= {"Range": f"bytes={self._sink.tell()}-", "If-Range": self._version}
        try:
            with requests.get(self._address, headers=headers, stream=True, timeout=TIMEOUT_S) as response:
                self._receive(response)
        except requests.exceptions.SSLError as error:
            raise TransferError("the server's certificate could not be verified") from error
        except requests.Timeout as error:
            raise _PassingError("the server did not answer in time") from error
        except (requests.ConnectionError, requests.exceptions.ChunkedEncodingError) as error:
            raise _PassingError("the connection failed or broke off") from error
        except requests.RequestException as error:
            raise TransferError(str(error)) from error

    def _receive(self, response: requests.Response) -> None:
        sink, status, headers = self._sink, response.status_code, response.headers
        resumed = status == 206 and headers.get("Content-Range", "").startswith(f"bytes {sink.tell()}-")
        if status != 200 and not resumed:
            failure = _PassingError if status in _PASSING_STATUSES else TransferError
            raise failure(f"the server answered {status} {response.reason}")
        if not resumed:
            sink.seek(0)
            sink.truncate()
        is_plain = "Content-Encoding" not in headers
        self._version = (headers.get("ETag") or headers.get("Last-Modified")) if is_plain else None
        length = headers.get("Content-Length", "")
        total = sink.tell() + int(length) if is_plain and length.isdecimal() else None
        for chunk in response.iter_content(1 << 16):
            sink.write(chunk)
            if max(sink.tell(), total or 0) > limits.MAX_ARCHIVE_BYTES:
                raise TransferError(f"the file is larger than {limits.MAX_ARCHIVE_BYTES / limits.GB:g} GB")
            self._report(sink.tell(), total)
        if total is not None and sink.tell() != total:
            raise _PassingError("the connection failed or broke off")
