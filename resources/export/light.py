"""The light export: stored scores, without the supply chains behind them."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

from tradewind.errors import InputError, TradewindError
from tradewind.lca.extract import Extract
from tradewind.lca.light import Light, Selection, as_extract, keys_behind, selected, with_national_mixes
from tradewind.tables.impact import FACTORS, LOCATED_FACTORS
from tradewind.tables.inventory import FLOWS, UNSCORED

from ..analysis.provenance import facts, setting, source_line
from ..analysis.reader import Reader
from ..analysis.routes import routes_by_country
from ..analysis.warnings import log_warnings, warnings_of
from ..files.targets import check_target
from ..store import Snapshot, open_snapshot
from ..store.overlay import with_scenario
from .missing import not_exported

logger = logging.getLogger("tradewind")
_MOST_IN_ONE_DATABASE = 30_000  # bw2calc takes about half a second to load as many


def export_light(
    store: Path | str,
    file: Path | str | None = None,
    *,
    project: str | None = None,
    database: str = "tradewind light",
    processes: Sequence[str] = (),
    products: Sequence[str] = (),
    locations: Sequence[str] = (),
    kinds: Sequence[str] = (),
    categories: Sequence[str] = (),
    scenario: str | None = None,
    by_place: bool | None = None,
    replace: bool = False,
) -> None:
    """Write the markets and national producers as one-step processes that hold their scores.

    Args:
        file: a `.zip` for openLCA, or a table of factors as `.xlsx` or `.csv`.
        project: in place of a file, the Brightway project to write into.
        database: the name of the Brightway database or openLCA folder, and of the methods.
        processes: write these, which may be originals too.
        products, locations, kinds: write the processes that fit all of those that are given.
        by_place: write a Brightway database for each place. By default, only a large export is so divided.
        replace: allow the file, or an earlier export of that name, to be replaced.
    """
    file = None if file is None else Path(file)
    _check(file, project, database, replace=replace)
    with ExitStack() as stack:
        snapshot = stack.enter_context(open_snapshot(store))
        if scenario:
            snapshot = stack.enter_context(with_scenario(snapshot, scenario))
        reader, selection = Reader(snapshot, scenario), Selection.of(processes, products, locations, kinds)
        light = selected(_read(reader, categories), selection, snapshot.read(UNSCORED))
        log_warnings(warnings := _warnings(reader, light, selection))
        remarks = {"Note": setting(snapshot, "note"), "Warnings": " ".join(warnings)}
        about = facts(snapshot, scenario) | {label: text for label, text in remarks.items() if text}
        if file is None:
            from .brightway.into_project import write_project

            by_place = len(light.scores) > _MOST_IN_ONE_DATABASE if by_place is None else by_place
            options = {"replace": replace, "other_biospheres": True, "by_place": by_place}
            write_project(
                _extract(light, snapshot, by_place=by_place), str(project), database, about=about, **options
            )
        elif file.suffix.lower() == ".zip":
            from .openlca import write_package

            write_package(_extract(light, snapshot), file, database, about)
        else:
            from .factor_table import write_factor_table

            write_factor_table(light, file, about, source_line(snapshot, scenario))
    named = f"a database '{database} <place>' for each place" if by_place else f"the database {database!r}"
    where = file or f"the project {project!r}, as {named}"
    logger.info("Wrote the scores of %s processes to %s.", f"{len(light.scores):,}", where)


def _check(file: Path | None, project: str | None, database: str, *, replace: bool) -> None:
    if (file is None) == (project is None):
        raise TradewindError(
            "Give either a file (.zip, .xlsx or .csv) or a Brightway --project to export to."
        )
    if not database.strip() or (project is not None and not project.strip()):
        raise TradewindError("The project and the database each need a name.")
    if file:
        check_target(file, ".zip", ".xlsx", ".csv")
        if file.exists() and not replace:
            raise InputError(file, "exists already; replace it with --replace, or choose another name")
    elif not find_spec("bw2data"):
        raise TradewindError("The export needs the `brightway` extra, as in `pip install '.[brightway]'`.")


def _read(reader: Reader, wanted: Sequence[str]) -> Light:
    categories = reader.chosen(wanted or None).sort("category_key")
    scores = reader.scores[categories["category_key"].to_numpy()].T
    return with_national_mixes(reader.processes, routes_by_country(reader), categories, scores)


def _warnings(reader: Reader, light: Light, selection: Selection) -> list[str]:
    """What `tradewind lca` would say of these scores, and which processes are missing."""
    demand = dict.fromkeys(keys_behind(light, reader.processes), 1.0)
    sentences = warnings_of(reader, [demand], light.categories.to_dicts())
    missing = selection.among(reader.snapshot.read(UNSCORED))
    return [not_exported(missing), *sentences] if missing.height else sentences


def _extract(light: Light, snapshot: Snapshot, *, by_place: bool = False) -> Extract:
    return as_extract(light, *map(snapshot.read, (FLOWS, FACTORS, LOCATED_FACTORS)), by_place=by_place)
