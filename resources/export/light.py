"""The light export: stored scores, without the supply chains behind them."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import polars as pl

from tradewind.errors import InputError, TradewindError
from tradewind.lca.extract import Extract
from tradewind.lca.finder import find_categories
from tradewind.lca.light import Light, as_extract, selected, with_national_mixes
from tradewind.tables.impact import CATEGORIES, FACTORS, LOCATED_FACTORS, SCORES
from tradewind.tables.inventory import FLOWS
from tradewind.tables.system import PROCESSES

from ..analysis.provenance import facts, setting
from ..analysis.routes import routes_by_country
from ..files.targets import check_target
from ..store import Snapshot, open_snapshot
from ..store.overlay import with_scenario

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
        every = _read(snapshot, _listed(categories))
        light = _scored(selected(every, *map(_listed, (processes, products, locations, kinds))))
        about = facts(snapshot, scenario) | ({"Note": note} if (note := setting(snapshot, "note")) else {})
        if file is None:
            from .brightway.into_project import write_project

            by_place = len(light.scores) > _MOST_IN_ONE_DATABASE if by_place is None else by_place
            options = {"replace": replace, "other_biospheres": True, "by_place": by_place}
            write_project(_extract(light, snapshot), str(project), database, about=about, **options)
        elif file.suffix.lower() == ".zip":
            from .openlca import write_package

            write_package(_extract(light, snapshot), file, database, about)
        else:
            from .factor_table import write_factor_table

            write_factor_table(light, file, about)
    named = f"a database '{database} <place>' for each place" if by_place else f"the database {database!r}"
    where = f"to {file}" if file else f"to the project {project!r}, as {named}"
    logger.info(
        "Wrote %s processes in %d categories %s.", f"{len(light.scores):,}", len(light.categories), where
    )


def _listed(texts: Sequence[str]) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts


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


def _read(snapshot: Snapshot, wanted: Sequence[str]) -> Light:
    processes, categories = snapshot.read(PROCESSES), snapshot.read(CATEGORIES)
    if categories.is_empty():
        raise TradewindError("The store has no scores to export. Name a method in impact.methods.")
    scores = snapshot.read(SCORES, ["score"]).to_numpy().reshape(categories.height, processes.height)
    if wanted:
        found = pl.concat(find_categories(categories, text) for text in wanted)
        categories = found.unique().sort("category_key")
    kept = scores[categories["category_key"].to_numpy()].T
    return with_national_mixes(processes, routes_by_country(snapshot), categories, kept)


def _scored(light: Light) -> Light:
    """Another tool would take a missing score for 0."""
    has_score = pl.Series(np.isfinite(light.scores).all(axis=1))
    if not has_score.any():
        raise TradewindError("None of the selected processes has a score.")
    if not has_score.all():
        without = light.processes.filter(~has_score)
        example = "{name} [{location}]".format(**without.row(0, named=True))
        logger.warning("%s processes have no score and are left out, such as %s.", len(without), example)
    return light.only(has_score)


def _extract(light: Light, snapshot: Snapshot) -> Extract:
    return as_extract(light, *map(snapshot.read, (FLOWS, FACTORS, LOCATED_FACTORS)))
