"""Reading the study's impact assessment methods."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion
from tradewind.lca.factor_units import has_placeholder_units
from tradewind.lca.matching import FACTOR_ROWS, match_flows, numbered
from tradewind.units import UNKNOWN

from ...study import Study
from ...study.keys.impact import Method
from ..inventory.formats import Format, detect_format
from .published import PUBLISHED, published_files, read_published
from .tables import read_crosswalk, read_factor_table


def factor_files(study: Study, _partition: str | None = None) -> Iterator[Path]:
    for method in study.impact.methods:
        yield from filter(None, (method.path, method.crosswalk))
        if method.name in PUBLISHED:
            yield from published_files(method, study)
        elif method.name:
            from .project import project_method_files

            yield from project_method_files(method.name, study)


def read_factors(study: Study, flows: pl.DataFrame, coverage: Coverage) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The `categories` and `factors` tables."""
    flows = _with_true_units(study, flows, coverage)
    nothing = pl.DataFrame(schema=FACTOR_ROWS)
    categories, factors = (
        [nothing.select("method", "category", "unit")],
        [match_flows(nothing, flows, "", coverage)],
    )
    for method in study.impact.methods:
        source = str(method.path or method.name)
        rows = _kept(_rows(method, study, coverage), method, study)
        ours = read_crosswalk(method.crosswalk, flows, coverage) if method.crosswalk else flows
        factors.append(match_flows(rows, ours, source, coverage))
        categories.append(rows.select("method", "category", "unit").unique())
    every = pl.concat(categories)
    for name, category, _ in (
        every.filter(pl.struct("method", "category").is_duplicated()).head(1).iter_rows()
    ):
        cause = f"the category {category!r} of {name!r} is given twice, or with two units"
        raise InputError(study.file, cause, "impact.methods")
    return numbered(every, pl.concat(factors))


def _with_true_units(study: Study, flows: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """In Brightway a flow's unit is a label that no calculation reads; generated projects fill it blindly."""
    if not (has_placeholder_units(flows) and detect_format(study.inventory.path) is Format.BRIGHTWAY):
        return flows
    reason = "The project gives every flow this unit, land too. Amounts are taken as in the factors' units."
    coverage.add_one("flow units not believed", reason, flows["unit"][0], flows.height)
    return flows.with_columns(unit=pl.lit(UNKNOWN))


def _rows(method: Method, study: Study, coverage: Coverage) -> pl.DataFrame:
    if method.path:
        rows = read_factor_table(method.path, method, coverage)
    elif method.name in PUBLISHED:
        rows = read_published(method, study, coverage)
    else:
        from .project import read_project_method

        rows = read_project_method(str(method.name), study, coverage)
    return pl.concat([pl.DataFrame(schema=FACTOR_ROWS), rows], how="diagonal_relaxed").select(
        FACTOR_ROWS.names()
    )


def _kept(rows: pl.DataFrame, method: Method, study: Study) -> pl.DataFrame:
    known = rows["category"].unique().to_list()
    for name in method.categories:
        if name not in known:
            cause = f"{method.path or method.name} has no category {name!r}.{suggestion(name, known)}"
            raise InputError(study.file, cause, "impact.methods")
    return rows.filter(pl.col("category").is_in(method.categories)) if method.categories else rows
