"""The four tables of a plain inventory, from a folder, an archive or a workbook."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError

from ....files.archive import member_names, open_members
from ....files.tabular import Field, column_key, read_table
from ....files.tabular.fields import Kind
from ....files.tabular.table import empty_table
from ....files.tabular.workbook import sheet_names
from ..formats import MEMBERS, Format


def _optional(*names: str, kind: Kind = "text") -> list[Field]:
    return [Field(name, kind, required=False, blank=True) for name in names]


_PROCESS_ID = Field("process_id", aliases=("process", "id"))
_AMOUNT = (
    Field("amount", "number"),
    *_optional("unit", "distribution"),
    *_optional("gsd", "sd", "minimum", "maximum", kind="number"),
)
FIELDS: dict[str, Sequence[Field]] = {
    "processes": (
        _PROCESS_ID,
        Field("name"),
        Field("product", aliases=("reference product",)),
        Field("location"),
        Field("unit"),
        *_optional("output_amount", "production_volume", "mass_kg", kind="number"),
        *_optional("activity_id"),
        *_optional("aggregated", kind="flag"),
    ),
    "inputs": (
        _PROCESS_ID,
        Field("supplier_id", aliases=("supplier",)),
        *_optional("product", "location"),
        *_AMOUNT,
    ),
    "emissions": (
        _PROCESS_ID,
        Field("flow", aliases=("flow_id",)),
        *_optional("compartment", "location"),
        *_AMOUNT,
    ),
    "flows": (
        Field("flow_id", aliases=("id",)),
        Field("name"),
        *_optional("compartment"),
        Field("unit"),
    ),
}
# For the author's own use, and so not reported as unread.
_COMMENT = _optional("comment")


@dataclass(frozen=True)
class PlainTable:
    rows: pl.DataFrame
    file: str
    sheet: str | None = None

    def refuse(self, offenders: pl.DataFrame, cause: str) -> None:
        """Stop at the first of `offenders`, whose columns fill the braces in `cause`."""
        for row in offenders.sort("row").head(1).iter_rows(named=True):
            place = f"sheet {self.sheet}, row {row['row']}" if self.sheet else f"row {row['row']}"
            raise InputError(self.file, cause.format_map(row), place)


def read_plain_tables(path: Path, coverage: Coverage) -> dict[str, PlainTable]:
    """Every table of `FIELDS`; one that is absent has no rows."""
    if path.suffix.lower() in (".xlsx", ".ods"):
        present = set(map(column_key, sheet_names(path)))
        tables = {name: _read(path, name, coverage, sheet=name) for name in FIELDS if name in present}
    else:
        with _as_folder(path) as folder:
            tables = {name: _read(file, name, coverage, shown_in=path) for name, file in _files(folder, path)}
    if "processes" not in tables or tables["processes"].rows.is_empty():
        raise InputError(path, "has no processes: they go in a table or sheet named processes")
    for name in ("inputs", "emissions"):
        coverage.add_one(
            "table absent", "The inventory has no table of this name.", name, int(name not in tables)
        )
    return {name: tables.get(name) or PlainTable(empty_table(FIELDS[name]), str(path)) for name in FIELDS}


def _read(
    file: Path, name: str, coverage: Coverage, sheet: str | None = None, shown_in: Path | None = None
) -> PlainTable:
    shown = str(shown_in / file.name if shown_in else file)
    try:
        rows = read_table(file, [*FIELDS[name], *_COMMENT], sheet=sheet, coverage=coverage)
    except InputError as error:
        raise InputError(shown, error.cause, error.place) from error
    return PlainTable(rows.drop("comment"), shown, sheet)


def _files(folder: Path, shown: Path) -> Iterator[tuple[str, Path]]:
    names = list(filter(MEMBERS[Format.PLAIN].search, member_names(folder)))
    for table in FIELDS:
        found = [name for name in names if name.casefold().partition(".")[0] == table]
        if len(found) > 1:
            raise InputError(shown, f"has both {found[0]} and {found[1]}; keep one of them")
        yield from ((table, folder / name) for name in found)


@contextmanager
def _as_folder(path: Path) -> Iterator[Path]:
    if path.is_dir():
        yield path
        return
    if member_names(path) == [path.name]:
        raise InputError(path, "is only one table of an inventory; name the folder that holds it")
    with open_members(path, MEMBERS[Format.PLAIN]) as members, TemporaryDirectory() as folder:
        for name, content in members.contents():
            Path(folder, Path(name).name).write_bytes(content)
        yield Path(folder)
