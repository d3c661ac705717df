"""Reading an inventory database, whatever its format. Readers are imported only when they are needed."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.inventory import Inventory
from tradewind.inventory.locations import with_coded_places

from ...files.archive import member_names
from ...study.keys.inventory import ExtraDatabase, InventorySettings
from .formats import Format, detect_format, files_of

_Source = InventorySettings | ExtraDatabase


def read_inventory(settings: InventorySettings, coverage: Coverage) -> Inventory:
    """The databases as one, with one product for each process, and every input linked to its supplier."""
    found = _checked_format(settings, settings.corrections)
    if not settings.extra and found is not Format.BRIGHTWAY_SHEETS:
        return with_coded_places(_as_written(settings, found, settings.corrections, coverage))

    from tradewind.databases.join import Database
    from tradewind.databases.linking import linked

    databases = []
    for source in (settings, *settings.extra):
        is_first, apart = source is settings, Coverage()
        found = found if is_first else _checked_format(source)
        inventory = with_coded_places(_as_written(source, found, settings.corrections * is_first, apart))
        by_name = found is Format.BRIGHTWAY_SHEETS or (found is Format.PLAIN and not is_first)
        label = source.database or source.path.stem
        coverage.include(apart, without=_settled_by_linking([known.inventory for known in databases]))
        databases.append(Database(source.path, label, inventory, by_name, found is Format.SIMAPRO))
    return linked(databases, coverage)


def _settled_by_linking(earlier: list[Inventory]) -> pl.Expr:
    """Rows of `coverage` that are true only of a database alone.

    Inputs that stay unlinked are counted again, and a flow that an `earlier` database has takes its unit.
    """
    names = [name for inventory in earlier for name in inventory.flows["name"]]
    is_known = pl.col("subject").str.replace(r" \([^(]*\)$", "").is_in(names)
    return (pl.col("topic") == "unlinked input") | ((pl.col("topic") == "flow converted") & is_known)


def _as_written(source: _Source, found: Format, tables: Sequence[Path], coverage: Coverage) -> Inventory:
    """`tables` are those of corrections."""
    if found is Format.BRIGHTWAY:
        from .brightway import read_brightway

        return read_brightway(source.path, source.project, source.database, coverage)
    if found is Format.PLAIN:
        from .plain import read_plain

        return read_plain(source.path, coverage)

    from tradewind.inventory.assemble import assemble

    from .corrections import corrected

    if found is Format.JSON_LD:
        from .json_ld import read_json_ld

        read = partial(read_json_ld, libraries=source.libraries)
    elif found is Format.SIMAPRO:
        from .simapro import read_simapro as read
    elif found is Format.BRIGHTWAY_SHEETS:
        from .brightway_sheets import read_brightway_sheets as read
    else:
        from .ecospold import read_ecospold as read

    datasets = read(source.path, coverage)
    for table in tables:
        datasets = corrected(datasets, table, coverage)
    return assemble(datasets, source.path, coverage)


def inventory_files(settings: InventorySettings) -> list[Path]:
    """The files whose content decides what `read_inventory` returns."""
    sources = (settings, *settings.extra)
    return [
        *(file for source in sources for file in _files(source)),
        *settings.corrections,
        *(file for source in sources for library in source.libraries for file in _all_files(library)),
    ]


def _all_files(path: Path) -> list[Path]:
    return [path / name for name in member_names(path)] if path.is_dir() else [path]


def _files(source: _Source) -> list[Path]:
    # An archive is one file whatever it holds, and a run with nothing to do should not have to open it.
    if source.path.is_file() and source.project is None:
        return [source.path]
    found = _checked_format(source)
    if found is Format.BRIGHTWAY:
        from .brightway import brightway_files

        return brightway_files(source.path, source.project)
    return files_of(source.path, found)


def _checked_format(source: _Source, corrections: Sequence[Path] = ()) -> Format:
    found = detect_format(source.path)
    key = "inventory.extra" if isinstance(source, ExtraDatabase) else "inventory"
    if found is not Format.BRIGHTWAY and (source.project or source.database):
        cause = f"{key}.project and {key}.database apply to Brightway, but this is {found.value}"
        raise InputError(source.path, cause)
    if source.libraries and found is not Format.JSON_LD:
        raise InputError(source.path, f"{key}.libraries applies to JSON-LD, but this is {found.value}")
    if corrections and found not in (Format.JSON_LD, Format.ECOSPOLD):
        cause = f"inventory.corrections applies to JSON-LD and EcoSpold, but this is {found.value}"
        raise InputError(source.path, cause)
    return found
