"""Reading the study's impact assessment methods."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import polars as pl

from tradewind.coverage import Coverage
from tradewind.databases.flows import as_method_names_them
from tradewind.errors import InputError, suggestion
from tradewind.lca.factor_units import has_placeholder_units
from tradewind.lca.gaps import find_gaps
from tradewind.lca.located_checks import count_faults, find_faults, without_wrong
from tradewind.lca.matching import FACTOR_ROWS, at_named_places, match_flows, numbered, pair_flows
from tradewind.model.spare_flows import spare_rows
from tradewind.tables.impact import FACTOR_GAPS, SPARE_FACTORS
from tradewind.units import UNKNOWN

from ...study import Study
from ...study.geography import load_geography
from ...study.keys.impact import Method
from ..inventory.formats import Format, detect_format
from .package import has_methods, package_flow_ids, package_method_files, read_package_method
from .project import project_flow_ids, project_method_files, read_project_method
from .published import PUBLISHED, published_files, read_published
from .tables import read_crosswalk, read_factor_table

_NO_ROWS = pl.DataFrame(schema=FACTOR_ROWS)


class Methods(NamedTuple):
    """The tables `categories`, `factors`, `factor_gaps` and `spare_factors`."""

    categories: pl.DataFrame
    factors: pl.DataFrame
    gaps: pl.DataFrame
    spare: pl.DataFrame


def factor_files(study: Study, _partition: str | None = None) -> Iterator[Path]:
    for method in study.impact.methods:
        if method.crosswalk:
            yield method.crosswalk
        if package := _package_of(method, study):
            yield from package_method_files(package)
        elif method.path:
            yield method.path
        elif method.name in PUBLISHED:
            yield from published_files(method, study)
        else:
            yield from project_method_files(method, study)


def read_factors(study: Study, flows: pl.DataFrame, coverage: Coverage) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The `categories` and `factors` tables."""
    return read_methods(study, flows, coverage)[:2]


def read_methods(
    study: Study, flows: pl.DataFrame, coverage: Coverage, release: str | None = None
) -> Methods:
    """The study's methods, matched to `flows`. `release` is that of ecoinvent, if the data tells it."""
    flows = _with_true_units(study, flows, coverage)
    none = match_flows(_NO_ROWS, flows.clear(), "", coverage)
    no_gaps = find_gaps(_NO_ROWS, none, flows.clear())
    parts: list[tuple] = [(_NO_ROWS.select("method", "category", "unit"), none, no_gaps, _NO_ROWS)]
    parts += [_read_method(method, study, flows, release, coverage) for method in study.impact.methods]
    every, matched, gaps, spare = (pl.concat(frames) for frames in zip(*parts, strict=True))
    for name, category, _ in (
        every.filter(pl.struct("method", "category").is_duplicated()).head(1).iter_rows()
    ):
        cause = f"the category {category!r} of {name!r} is given twice, or with two units"
        raise InputError(study.file, cause, "impact.methods")
    categories, factors = numbered(every, matched)
    gaps = FACTOR_GAPS.arrange(gaps.join(categories, on=["method", "category"]))
    spare = SPARE_FACTORS.conform(spare.join(categories, on=["method", "category"])).sort(SPARE_FACTORS.names)
    return Methods(categories, at_named_places(factors, flows, load_geography()), gaps, spare)


def _read_method(
    method: Method, study: Study, flows: pl.DataFrame, release: str | None, coverage: Coverage
) -> tuple[pl.DataFrame, ...]:
    """One method's categories, factors, gaps and spare rows."""
    ours = read_crosswalk(method.crosswalk, flows, coverage) if method.crosswalk else flows
    rows = _rows(method, study, ours, release, coverage)
    ours = as_method_names_them(ours, rows, coverage)
    # Before categories are left out, since one of those may be what another was copied from.
    faults = find_faults(rows, derived=method.name in PUBLISHED)
    rows = _kept(rows, method, study)
    categories = rows.select("method", "category", "unit").unique()
    faults = faults.join(categories, on=["method", "category"], how="semi")
    rows, parents = without_wrong(rows, faults), method.parent_compartments
    count_faults(pair_flows(faults, ours, parents=parents), coverage)

    source, by_id_alone = str(method.path or method.name), _by_id_alone(method, study, ours)
    matched = match_flows(rows, ours, source, coverage, parents=parents, by_id_alone=by_id_alone)
    named = pl.concat([ours.select(flows.columns), flows.join(ours, on="flow_id", how="anti")])
    return categories, matched, find_gaps(rows, matched, named), spare_rows(rows, flows)


def _package_of(method: Method, study: Study) -> Path | None:
    """The JSON-LD package that holds the method, if one does."""
    if method.path:
        return method.path if has_methods(method.path) else None
    is_inside = method.name not in PUBLISHED and detect_format(study.inventory.path) is Format.JSON_LD
    return study.inventory.path if is_inside else None


def _by_id_alone(method: Method, study: Study, flows: pl.DataFrame) -> Collection[str]:
    """A method of Brightway or openLCA means the very flows that it lists, and no namesakes.

    Flows that only an extra database has cannot know those ids, and are matched by name.
    """
    package = _package_of(method, study)
    is_by_name = method.name in PUBLISHED or (method.path and not package)
    if is_by_name or method.parent_compartments or method.crosswalk:
        return ()
    if method.path or not study.inventory.extra:
        return set(flows["flow_id"])
    return package_flow_ids(package) if package else project_flow_ids(study)


def _with_true_units(study: Study, flows: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """In Brightway a flow's unit is a label that no calculation reads; generated projects fill it blindly."""
    if not (has_placeholder_units(flows) and detect_format(study.inventory.path) is Format.BRIGHTWAY):
        return flows
    reason = "The project gives every flow this unit, land too. Amounts are taken as in the factors' units."
    coverage.add_one("flow units not believed", reason, flows["unit"][0], flows.height)
    return flows.with_columns(unit=pl.lit(UNKNOWN))


def _rows(
    method: Method, study: Study, flows: pl.DataFrame, release: str | None, coverage: Coverage
) -> pl.DataFrame:
    if package := _package_of(method, study):
        rows = read_package_method(package, method.name or method.method, study, flows)
    elif method.path:
        rows = read_factor_table(method.path, method, coverage)
    elif method.name in PUBLISHED:
        rows = read_published(method, study, coverage, flows, release)
    else:
        rows = read_project_method(method, study, flows, coverage)
    return pl.concat([_NO_ROWS, rows], how="diagonal_relaxed").select(FACTOR_ROWS.names())


def _kept(rows: pl.DataFrame, method: Method, study: Study) -> pl.DataFrame:
    known = rows["category"].unique().to_list()
    for name in method.categories:
        if name not in known:
            cause = f"{method.path or method.name} has no category {name!r}.{suggestion(name, known)}"
            raise InputError(study.file, cause, "impact.methods")
    return rows.filter(pl.col("category").is_in(method.categories)) if method.categories else rows
