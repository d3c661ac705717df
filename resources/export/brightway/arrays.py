"""The arrays from which bw2calc builds its matrices."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import uuid4

import bw_processing
import numpy as np
import polars as pl
from fsspec.core import OpenFile
from fsspec.implementations.local import LocalFileSystem
from fsspec.implementations.zip import ZipFileSystem
from numpy.typing import NDArray

from tradewind.errors import InputError
from tradewind.inventory.datasets import LOGNORMAL
from tradewind.lca.extract import PARAMETERS, Extract, with_distributions

from ...files.csv_text import to_csv

_OUR_FILES = ("inventory.zip", "processes.csv", "flows.csv", "methods.csv")


@dataclass(frozen=True)
class Ids:
    """Brightway's integer id of each `process_key`, and of each row of the flows."""

    processes: NDArray[np.int64]
    flows: NDArray[np.int64]

    @classmethod
    def of(cls, process_keys: pl.Series, in_order: NDArray[np.int64]) -> "Ids":
        """From the ids of these processes, followed by those of the flows."""
        keys = process_keys.to_numpy()
        by_key = np.zeros(keys.max() + 1, np.int64)
        by_key[keys] = in_order[: len(keys)]
        return cls(by_key, in_order[len(keys) :])


def write_inventory(extract: Extract, ids: Ids, file: Path, least_entries: int = 0) -> None:
    """Zeros, which change no sum, bring the technosphere's entries to `least_entries`."""
    own, users, suppliers, emitters = (
        ids.processes[keys.to_numpy()]
        for keys in (
            extract.processes["process_key"],
            extract.inputs["process_key"],
            extract.inputs["supplier_key"],
            extract.emissions["process_key"],
        )
    )
    zeros = np.zeros(max(least_entries - len(own) - len(users), 0))
    own = np.concatenate([own, np.full(len(zeros), own[0])])
    amounts = np.concatenate([extract.processes["output_amount"], zeros, extract.inputs["amount"]])
    emitted = extract.emissions["amount"].to_numpy()
    package = _package(file)
    _add(
        package,
        "technosphere",
        np.concatenate([own, suppliers]),
        np.concatenate([own, users]),
        amounts,
        flip_array=np.arange(len(amounts)) >= len(own),
        distributions_array=_distributions(extract.inputs, extract.uncertain_inputs, amounts),
    )
    _add(
        package,
        "biosphere",
        ids.flows[extract.emissions["flow"].to_numpy()],
        emitters,
        emitted,
        distributions_array=_distributions(extract.emissions, extract.uncertain_emissions, emitted),
    )
    package.finalize_serialization()


def write_method(
    factors: NDArray[np.float64], flow_ids: NDArray[np.int64], file: Path, world: int = 0
) -> None:
    """`world` is the id of the place GLO, where Brightway looks for factors."""
    package, used = _package(file), factors.nonzero()
    _add(
        package,
        "characterization",
        flow_ids[used],
        np.full(len(used[0]), world),
        factors[used],
        global_index=world,
    )
    package.finalize_serialization()


def write_empty(file: Path) -> None:
    _package(file).finalize_serialization()


def write_folder(extract: Extract, folder: Path, *, replace: bool) -> None:
    """Everything is written beside `folder` first, and then takes its place."""
    folder = folder.resolve()
    present = {file.name for file in folder.iterdir()} if folder.exists() else set()
    if any(name not in _OUR_FILES and not re.fullmatch(r"method-\d+\.zip", name) for name in present):
        raise InputError(folder, "holds other files than an export; choose another folder")
    if present and not replace:
        raise InputError(
            folder, "holds an export already; replace it with --replace, or choose another folder"
        )
    draft, old = (folder.with_name(f".{folder.name}.{uuid4().hex[:8]}") for _ in range(2))
    draft.mkdir(parents=True)
    try:
        _fill(extract, draft)
        if folder.exists():
            folder.rename(old)
        draft.rename(folder)
    finally:
        if old.exists() and not folder.exists():
            old.rename(folder)
        for leftover in (draft, old):
            shutil.rmtree(leftover, ignore_errors=True)


def _fill(extract: Extract, folder: Path) -> None:
    ids = Ids.of(
        extract.processes["process_key"], np.arange(1, extract.processes.height + extract.flows.height + 1)
    )
    write_inventory(extract, ids, folder / "inventory.zip")
    methods = extract.categories.select(
        "method", "category", "unit", file=pl.format("method-{}.zip", "category_key")
    )
    for name, factors in zip(methods["file"], extract.factors.T, strict=True):
        write_method(factors, ids.flows, folder / name)
    processes = extract.processes.select("process_id", "name", "product", "location", "unit", "kind")
    tables = {
        "processes.csv": processes.with_columns(
            id=ids.processes[extract.processes["process_key"].to_numpy()]
        ),
        "flows.csv": extract.flows.with_columns(id=ids.flows),
        "methods.csv": methods,
    }
    for name, table in tables.items():
        (folder / name).write_text(to_csv(table), encoding="utf-8")


def _distributions(edges: pl.DataFrame, sources: pl.DataFrame | None, amounts: NDArray) -> NDArray | None:
    """One for each of `amounts`, of which the last are those of `edges`."""
    if sources is None:
        return None
    array = np.zeros(len(amounts), bw_processing.UNCERTAINTY_DTYPE)
    for name in ("shape", *PARAMETERS):
        array[name] = np.nan
    described, tail = with_distributions(edges, sources), array[len(amounts) - edges.height :]
    tail["uncertainty_type"] = described["uncertainty_type"].fill_null(0).to_numpy()
    for name in PARAMETERS:
        tail[name] = described[name].to_numpy()
    array["loc"] = np.where(np.isnan(array["loc"]), amounts, array["loc"])
    array["negative"] = (amounts < 0) & (array["uncertainty_type"] == LOGNORMAL)
    return array


def _package(file: Path) -> Any:
    target: Any = OpenFile(LocalFileSystem(), str(file.absolute()), "wb")  # a text would be read as a pattern
    return bw_processing.create_datapackage(fs=ZipFileSystem(target, mode="w"), sum_intra_duplicates=True)


def _add(package: Any, matrix: str, rows: NDArray, columns: NDArray, amounts: NDArray, **more: Any) -> None:
    indices = np.empty(len(rows), bw_processing.INDICES_DTYPE)
    indices["row"], indices["col"] = rows, columns
    package.add_persistent_vector(
        matrix=f"{matrix}_matrix", name=matrix, indices_array=indices, data_array=amounts, **more
    )
