"""Domestic-use ratios from an EXIOBASE 3 archive, read a line at a time."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path, PurePosixPath
from typing import IO

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.errors import InputError

from ...files.limits import open_zip, read_line, read_whole

Opener = Callable[[], IO[bytes]]


def archive_ratios(path: Path, products: Collection[str]) -> pl.DataFrame:
    """For each `region` and `product` with output: the share that the region's own columns of Z and Y use."""
    with _tables(path) as tables:
        if "Y.txt" not in tables or not ("Z.txt" in tables or {"A.txt", "x.txt"} <= tables.keys()):
            raise InputError(
                path, "needs Y.txt, and Z.txt or both A.txt and x.txt, as in EXIOBASE's IOT_<year>_pxp.zip"
            )
        if "Z.txt" in tables:
            industries = _uses(path, "Z.txt", tables, products)
        else:
            with tables["x.txt"]() as stream:
                output = (
                    pl.read_csv(read_whole(path, stream), separator="\t", infer_schema_length=None)
                    .to_series(2)
                    .to_numpy()
                )
            industries = _uses(path, "A.txt", tables, products, output)
        uses = pl.DataFrame(
            [*industries, *_uses(path, "Y.txt", tables, products)],
            ["region", "product", "own", "all"],
            orient="row",
        )
    if products and uses.is_empty():
        raise InputError(
            path, "has none of the commodities' products; use the product-by-product archive (pxp)"
        )
    summed = uses.group_by("region", "product").sum().filter(pl.col("all") > 0)
    return summed.select("region", "product", ratio=pl.col("own") / pl.col("all"))


def _uses(
    path: Path, name: str, tables: dict[str, Opener], products: Collection[str], scale: NDArray | float = 1.0
) -> Iterator[tuple[str, str, float, float]]:
    with tables[name]() as stream:
        regions = np.array(read_line(path, stream).decode(errors="replace").rstrip("\r\n").split("\t")[2:])
        for number, line in enumerate(iter(lambda: read_line(path, stream), b""), 2):
            *labels, cells = line.split(b"\t", 2)
            region, product = (*(label.decode(errors="replace").strip('"') for label in labels), "", "")[:2]
            if product not in products:
                continue
            try:
                values = np.fromstring(cells, sep="\t")
                if len(values) != len(regions) or not np.isfinite(values).all():
                    raise ValueError
                values = values * scale
            except ValueError:
                raise InputError(
                    path, f"should hold {len(regions):,} numbers", f"{name}, line {number:,}"
                ) from None
            yield region, product, float(values[regions == region].sum()), float(values.sum())


@contextmanager
def _tables(path: Path) -> Iterator[dict[str, Opener]]:
    """The files beside the uppermost Y.txt; extensions keep theirs in folders below."""
    if path.is_dir():
        files = {
            PurePosixPath(file.as_posix()): file for file in [*path.glob("*.txt"), *path.glob("*/*.txt")]
        }
        yield {name.name: (lambda file=files[name]: file.open("rb")) for name in _beside_final_demand(files)}
        return
    with open_zip(path) as archive:
        members = {PurePosixPath(member): member for member in archive.namelist()}
        yield {
            name.name: (lambda member=members[name]: BufferedReader(archive.open(member), 2**20))  # pyright: ignore
            for name in _beside_final_demand(members)
        }


def _beside_final_demand(names: Collection[PurePosixPath]) -> list[PurePosixPath]:
    folders = sorted(
        (name.parent for name in names if name.name == "Y.txt"), key=lambda folder: len(folder.parts)
    )
    return [name for name in names if folders and name.parent == folders[0]]
