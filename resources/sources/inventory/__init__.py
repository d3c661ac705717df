"""Reading an inventory database, whatever its format. Readers are imported only when they are needed."""

from pathlib import Path

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.inventory import Inventory
from tradewind.inventory.locations import with_coded_places

from ...study.keys.inventory import InventorySettings
from .formats import Format, detect_format, files_of


def read_inventory(settings: InventorySettings, coverage: Coverage) -> Inventory:
    """The database with one product for each process, and every input linked to its supplier."""
    return with_coded_places(_as_written(settings, coverage))


def _as_written(settings: InventorySettings, coverage: Coverage) -> Inventory:
    found = _checked_format(settings)
    if found is Format.BRIGHTWAY:
        from .brightway import read_brightway

        return read_brightway(settings.path, settings.project, settings.database, coverage)
    if found is Format.PLAIN:
        from .plain import read_plain

        return read_plain(settings.path, coverage)

    from tradewind.inventory.assemble import assemble

    from .corrections import corrected

    if found is Format.JSON_LD:
        from .json_ld import read_json_ld as read
    else:
        from .ecospold import read_ecospold as read

    datasets = read(settings.path, coverage)
    for table in settings.corrections:
        datasets = corrected(datasets, table, coverage)
    return assemble(datasets, settings.path, coverage)


def inventory_files(settings: InventorySettings) -> list[Path]:
    """The files whose content decides what `read_inventory` returns."""
    # An archive is one file whatever it holds, and a run with nothing to do should not have to open it.
    if settings.path.is_file() and settings.project is None:
        return [settings.path, *settings.corrections]
    found = _checked_format(settings)
    if found is Format.BRIGHTWAY:
        from .brightway import brightway_files

        return brightway_files(settings.path, settings.project)
    return [*files_of(settings.path, found), *settings.corrections]


def _checked_format(settings: InventorySettings) -> Format:
    found = detect_format(settings.path)
    if found is not Format.BRIGHTWAY and (settings.project or settings.database):
        cause = f"inventory.project and inventory.database apply to Brightway, but this is {found.value}"
        raise InputError(settings.path, cause)
    if settings.corrections and found in (Format.BRIGHTWAY, Format.PLAIN):
        cause = f"inventory.corrections applies to JSON-LD and EcoSpold, but this is {found.value}"
        raise InputError(settings.path, cause)
    return found
