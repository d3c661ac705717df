"""The edges of an IOTable database, which Brightway keeps only as processed arrays."""

import io
import json
import sqlite3
from collections import defaultdict
from pathlib import Path

import numpy as np
import polars as pl

from tradewind.errors import InputError

from ....files.limits import check_document, open_zip
from ...brightway_project import name_mark
from .graph import EDGES

_MATRICES = ("technosphere_matrix", "biosphere_matrix")
_KINDS = {"indices", "data", "flip", "distributions", "reference"}


def array_file(folder: Path, database: str) -> Path | None:
    return min(folder.glob(f"processed/*.{name_mark(database)}*.zip"), default=None)


def array_edges(connection: sqlite3.Connection, folder: Path, database: str) -> pl.DataFrame:
    if not (file := array_file(folder, database)):
        cause = f"has no arrays of Brightway 2.5 for the IOTable {database!r}, and so none of its exchanges"
        raise InputError(folder / "processed", cause)
    try:
        entries = pl.concat(
            [_entries(matrix, arrays) for (matrix, _), arrays in _groups(file).items()], how="diagonal"
        )
    except (KeyError, ValueError, TypeError, EOFError, pl.exceptions.PolarsError) as error:
        raise InputError(file, f"the arrays of the IOTable {database!r} cannot be read ({error!r})") from None
    listed = connection.execute("SELECT id, database, code FROM activitydataset").fetchall()
    nodes = pl.DataFrame(listed, {"col": pl.Int64, "database": pl.String, "code": pl.String}, orient="row")
    edges = entries.join(nodes, on="col").join(
        nodes.select(row="col", input_database="database", input_code="code"), on="row"
    )
    if lost := entries.height - edges.height:
        cause = f"{lost:,} entries of the IOTable {database!r} are of deleted nodes. Import it again"
        raise InputError(file, cause)
    return pl.concat([EDGES.to_frame(), edges.drop("row", "col")], how="diagonal")


def _groups(file: Path) -> dict[tuple[str, str], dict[str, np.ndarray]]:
    groups = defaultdict(dict)
    with open_zip(file) as archive:
        for part in json.loads(archive.read("datapackage.json"))["resources"]:
            if part.get("matrix") not in _MATRICES:
                continue
            if part["kind"] not in _KINDS or part["category"] != "vector" or part["format"] != "npy":
                raise InputError(file, f"holds {part['name']}, a kind of array that is not read")
            check_document(file, archive.getinfo(part["path"]).file_size)
            array = np.load(io.BytesIO(archive.read(part["path"])), allow_pickle=False)
            groups[part["matrix"], part["group"]][part["kind"]] = array
    return groups


def _entries(matrix: str, arrays: dict[str, np.ndarray]) -> pl.DataFrame:
    columns: dict[str, np.ndarray] = {
        name: arrays["indices"][name].astype(np.int64) for name in ("row", "col")
    }
    columns["amount"] = amounts = arrays["data"].astype(np.float64)
    columns["flip"] = flips = arrays.get("flip", np.zeros(len(amounts), np.bool_))
    if (spread := arrays.get("distributions")) is not None:
        columns |= {name: spread[name].astype(np.float64) for name in ("loc", "scale", "minimum", "maximum")}
        columns["uncertainty_type"] = spread["uncertainty_type"].astype(np.int64)
    entries = pl.DataFrame(columns)
    if spread is not None:
        entries = entries.with_columns(pl.when(pl.col("uncertainty_type") > 1).then("uncertainty_type"))
    amount, flip = pl.col("amount"), pl.col("flip")
    if matrix == "biosphere_matrix":
        return entries.with_columns(
            amount=pl.when(flip).then(-amount).otherwise(amount), kind=pl.lit("biosphere")
        ).drop("flip")
    # A table without flips has its inputs as negative numbers, and these are no products.
    is_made = (pl.col("row") == pl.col("col")) | (amount > 0) | bool(flips.any())
    kind = pl.when(flip).then(pl.lit("technosphere")).when(is_made).then(pl.lit("production"))
    return entries.with_columns(kind=kind.otherwise(pl.lit("substitution"))).drop("flip")
