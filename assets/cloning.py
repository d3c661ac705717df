"""Choosing what to copy, and copying it."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion
from tradewind.regionalize import non_traded as products
from tradewind.regionalize.cloning import clone
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.routes import traded_products
from tradewind.tables.national import ADJUSTMENTS, NATIONAL_ROUTES
from tradewind.tables.system import COPIES, COUNTRY_ROUTES, NON_TRADED, ROUTES, TRADED
from tradewind.tables.trade import COMMODITIES, SELECTION

from ..resources.sources.factors import factor_files, read_factors
from ..resources.sources.national.crops import crop_files
from ..resources.sources.national.recipes import study_adjustments
from ..resources.sources.national.routes import read_national_routes
from ..resources.store.manifest import digest
from ..resources.study import Study
from ..resources.study.profile import listed_non_traded, load_profile, stored_originals
from .framework import Source, Step, stage


def _factors_if_computed(study: Study, _partition: str | None) -> Iterator[Path | Source]:
    # Not an upstream asset, or a new factor file would rebuild every study from here on.
    if study.regionalize.non_traded == "computed":
        yield Source("impact", digest(study.setting("impact")))
        yield from factor_files(study)


@stage(
    group="regionalize",
    writes=[NON_TRADED],
    after=["inventory"],
    settings=[f"regionalize.non_traded{key}" for key in ("", "_threshold", "_categories")],
    sources=_factors_if_computed,
)
def non_traded(step: Step) -> None:
    """Non-traded products that matter: listed by the profile or the study, or computed from scores."""
    originals, choice = stored_originals(step.upstream), step.study.regionalize.non_traded
    if choice == "computed":
        chosen = _computed(originals, step.study)
    else:
        names = listed_non_traded(load_profile(step.study)) if choice == "profile" else choice
        chosen = products.listed_products(originals, names, step.coverage)
    step.write(NON_TRADED, products.with_water(originals, chosen))


def _computed(originals: Originals, study: Study) -> pl.DataFrame:
    from tradewind.lca.scoring import score_unregionalized

    # What the factors leave out is counted once, by the `factors` asset.
    categories, factors = read_factors(study, originals.inventory.flows, Coverage())
    known, asked = categories["category"].to_list(), study.regionalize.non_traded_categories
    for name in set(asked) - set(known):
        cause = f"the study has no category {name!r}.{suggestion(name, known)}"
        raise InputError(study.file, cause, "regionalize.non_traded_categories")
    scores = score_unregionalized(originals.inventory, factors, categories.height, originals.geography)
    judged = categories.filter(pl.col("category").is_in(asked or known))["category_key"].to_numpy()
    return products.relevant_products(originals, scores[:, judged], study.regionalize.non_traded_threshold)


def _national_files(study: Study, _partition: str | None) -> list[Path | None]:
    keys = study.regionalize
    return [*(entry.path for entry in keys.national_routes), *keys.adjustments, *crop_files(keys.crops)]


@stage(
    group="regionalize",
    writes=[COPIES, ROUTES, COUNTRY_ROUTES, TRADED, NATIONAL_ROUTES, ADJUSTMENTS],
    after=["inventory", "non_traded", "commodities", "selection"],
    settings=[
        f"regionalize.{key}"
        for key in (
            "route_shares",
            "mixes_for",
            "national_routes",
            "adjustments",
            "crops",
            "adjustment_limit",
        )
    ],
    sources=_national_files,
)
def copies(step: Step) -> None:
    """Process cloning: a copy of each route for every kept producer, and technology mixes where used."""
    originals, selection = stored_originals(step.upstream), step.read(SELECTION)
    settings = step.study.regionalize
    traded = traded_products(originals, step.read(COMMODITIES), selection, step.coverage)
    files = settings.national_routes
    made = clone(
        originals,
        traded,
        selection,
        step.read(NON_TRADED)["product"],
        step.coverage,
        shares_from=settings.route_shares,
        mixes_for=settings.mixes_for,
        given=read_national_routes(files, originals.makers, step.coverage) if files else None,
    )
    step.write(COPIES, made.copies)
    step.write(ROUTES, made.routes)
    step.write(COUNTRY_ROUTES, made.country_routes)
    step.write(TRADED, traded)
    step.write(NATIONAL_ROUTES, made.national_routes)
    step.write(ADJUSTMENTS, study_adjustments(step.study, originals, made.copies, traded, step.coverage))
