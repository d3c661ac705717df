"""An openLCA library, which holds its processes as the matrices A and B and an index of the rows of each."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, NamedTuple
from zipfile import BadZipFile, ZipFile

import numpy as np
from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import DecodeError
from google.protobuf.unknown_fields import UnknownFieldSet

from tradewind.errors import InputError
from tradewind.inventory.datasets import FROM_NATURE, INPUT, REFERENCE, TO_NATURE, Dataset, Exchange

from ....files.archive import open_members
from ....files.limits import check_document
from .catalog import compartment_of

if TYPE_CHECKING:
    from scipy.sparse import csc_array

FILES = re.compile(
    r"^(?!(.*/)?dependencies/)(.*/)?(library\.json|meta\.zip|[AB]\.np[yz]|index_[AB]\.(bin|csv))$"
)


class _Product(NamedTuple):
    position: int
    process_id: str
    process: str
    location: str
    flow_id: str
    flow: str
    unit: str


class _Flow(NamedTuple):
    position: int
    flow_id: str
    flow: str
    category: str
    unit: str
    location: str
    is_input: bool


def library_contents(path: Path) -> dict[str, bytes]:
    """By file name; empty if `path` is no library."""
    with open_members(path, FILES) as members:
        contents = {PurePosixPath(name).name: content for name, content in members.contents()}
    return contents if "library.json" in contents else {}


def library_datasets(contents: dict[str, bytes], path: Path) -> list[Dataset]:
    """One for each column of A. A library of flows or methods alone has none."""
    if not any(name.startswith(("A.", "index_A.")) for name in contents):
        return []
    try:
        products, flows = sorted(_products(contents)), sorted(_flows(contents))
        technosphere = _matrix(path, contents, "A", (len(products), len(products)))
        biosphere = _matrix(path, contents, "B", (len(flows), len(products)))
    except (DecodeError, ValueError, KeyError, IndexError, TypeError, EOFError, BadZipFile) as error:
        cause = (
            f"this library is damaged, or licensed and so encrypted ({error!r}). Give it as JSON-LD instead"
        )
        raise InputError(path, cause) from None
    datasets = []
    for column, made in enumerate(products):
        exchanges = []
        for row, amount in _column(technosphere, column):
            taken = products[row]
            role, sign = (REFERENCE, 1) if row == column else (INPUT, -1)
            exchanges.append(
                Exchange(
                    role, taken.flow_id, taken.flow, taken.unit, sign * amount, provider_id=taken.process_id
                )
            )
        exchanges += [_elementary(flows[row], amount) for row, amount in _column(biosphere, column)]
        datasets.append(
            Dataset(str(path), made.process_id, made.process, made.location or None, False, exchanges)
        )
    return datasets


def _elementary(flow: _Flow, amount: float) -> Exchange:
    """In B, every input is negative."""
    role, sign = (FROM_NATURE, -1) if flow.is_input else (TO_NATURE, 1)
    compartment = compartment_of(flow.category.split("/"))
    return Exchange(
        role,
        flow.flow_id,
        flow.flow,
        flow.unit,
        sign * amount,
        1.0,
        compartment,
        is_flow_unit=True,
        location=flow.location or None,
    )


def _matrix(path: Path, contents: dict[str, bytes], name: str, shape: tuple[int, int]) -> "csc_array":
    from scipy import sparse  # slow to import, and rarely needed

    if f"{name}.npz" in contents:
        with ZipFile(io.BytesIO(contents[f"{name}.npz"])) as packed:
            check_document(path / f"{name}.npz", sum(part.file_size for part in packed.infolist()))
        matrix = sparse.csc_array(sparse.load_npz(io.BytesIO(contents[f"{name}.npz"])))
    elif shape[0] or f"{name}.npy" in contents:
        matrix = sparse.csc_array(np.load(io.BytesIO(contents[f"{name}.npy"]), allow_pickle=False))
    else:
        matrix = sparse.csc_array(shape)
    matrix.check_format()
    if matrix.shape != shape or not np.isfinite(matrix.data).all():
        raise ValueError(f"{name} does not fit its index")
    return matrix


def _column(matrix: "csc_array", column: int) -> Iterator[tuple[int, float]]:
    span = slice(*matrix.indptr[column : column + 2])
    return zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)


def _products(contents: dict[str, bytes]) -> Iterator[_Product]:
    if "index_A.bin" not in contents:
        for row in _rows(contents["index_A.csv"]):
            yield _Product(int(row[0]), row[1], row[2], row[4], row[5], row[6], row[8])
        return
    for entry in _entries(contents["index_A.bin"]):
        process, flow = _texts(entry, 2), _texts(entry, 3)
        yield _Product(entry.get(1, 0), process[1], process[2], process[4], flow[1], flow[2], flow[5])


def _flows(contents: dict[str, bytes]) -> Iterator[_Flow]:
    if "index_B.bin" not in contents:
        for row in _rows(contents.get("index_B.csv", b"")):
            yield _Flow(
                int(row[0]), row[1], row[2], row[3], row[4], row[8], "".join(row[9:10]).lower() == "true"
            )
        return
    for entry in _entries(contents["index_B.bin"]):
        flow, place = _texts(entry, 2), _texts(entry, 3)
        yield _Flow(entry.get(1, 0), flow[1], flow[2], flow[3], flow[5], place[3], bool(entry.get(4)))


def _rows(content: bytes) -> list[list[str]]:
    return list(filter(None, csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""))))[1:]


def _entries(index: bytes) -> Iterator[dict]:
    """The fields of each entry by their numbers, which are those of openLCA's `lib.proto`."""
    return (dict(_fields(entry)) for _, entry in _fields(index))


def _texts(entry: dict, number: int) -> dict[int, str]:
    return dict.fromkeys(range(1, 6), "") | {n: text.decode() for n, text in _fields(entry.get(number, b""))}


def _fields(message: bytes) -> list[tuple]:
    return [(field.field_number, field.data) for field in UnknownFieldSet(Empty.FromString(message))]
