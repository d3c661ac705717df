"""Reading trade."""

import logging
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.tables.inventory import INVENTORY_PROCESSES
from tradewind.tables.trade import (
    COMMODITIES,
    LOST_PRODUCTS,
    PREPARED_PRODUCTION,
    TRADE_FLOWS,
    TRADE_YEARS,
    WORLD_TRADE,
)
from tradewind.trade.headings import world_tonnes, world_trade_of
from tradewind.trade.revisions import count_lost

from ..resources.sources.trade.baci.release import Release
from ..resources.sources.trade.baci.year import read_with_totals, read_year
from ..resources.sources.trade.bilateral import read_bilateral, years_table
from ..resources.sources.trade.commodities import (
    commodity_file,
    read_commodities,
    stated_revision,
    working_revision,
)
from ..resources.sources.trade.prepared import read_prepared
from ..resources.study import Study
from .framework import Source, Step, stage


@stage(group="trade", writes=[COMMODITIES], sources=lambda study, _: [commodity_file(study)])
def commodities(step: Step) -> None:
    """The HS code of each traded product."""
    step.write(COMMODITIES, read_commodities(commodity_file(step.study)))


def codes_in_use(step: Step) -> list[str]:
    return step.read(COMMODITIES)["hs"].unique().sort().to_list()


def revision_source(study: Study) -> Source:
    return Source("HS revision", working_revision(study))


def _years(study: Study) -> list[str]:
    trade = study.trade
    return [str(year) for year in Release.at(trade.baci).chosen_years(trade.years)] if trade.baci else []


def _files_of_year(study: Study, year: str | None) -> Iterator[Path | Source]:
    for release in (Release.at(path) for path in (study.trade.baci, study.trade.newer_baci) if path):
        for part in filter(None, (release.years.get(int(str(year))), release.countries)):
            yield Source(part.name, part.checksum) if part.checksum else part.file
    yield from (table.path for table in study.trade.tables)


@stage(
    group="trade",
    writes=[TRADE_FLOWS, TRADE_YEARS, WORLD_TRADE],
    after=["commodities"],
    settings=["trade.newer_codes", "trade.tables"],
    sources=_files_of_year,
    partitions=_years,
)
def trade_flows(step: Step) -> None:
    """BACI ingestion: one year of bilateral trade as read, for the commodities in use."""
    trade, year, codes = step.study.trade, int(str(step.partition)), set(codes_in_use(step))
    main, later = (path and Release.at(path) for path in (trade.baci, trade.newer_baci))
    # Looked up here, and not in `trade_tables`, so that choosing other years re-reads none of these.
    tabled = read_bilateral(trade.tables, codes, None, Coverage(), revision=working_revision(step.study))
    codes -= set(tabled.years["hs"])
    newer = codes.intersection(trade.newer_codes if later else ())
    flows, years, world = [TRADE_FLOWS.empty()], [TRADE_YEARS.empty()], WORLD_TRADE.empty()
    if main and year in main.years:
        found, world = read_with_totals(main, year, codes - newer, step.coverage)
        flows.append(found)
        years.append(years_table(codes - newer, [year], main.years[year].name))
    if later and newer and year in later.years:
        flows.append(read_year(later, year, newer, step.coverage))
        years.append(years_table(newer, [year], later.years[year].name))
    step.write(TRADE_FLOWS, pl.concat(flows))
    step.write(TRADE_YEARS, pl.concat(years))
    step.write(WORLD_TRADE, world)


@stage(
    group="trade",
    writes=[TRADE_FLOWS, TRADE_YEARS, WORLD_TRADE, PREPARED_PRODUCTION],
    after=["commodities", "trade_flows"],
    settings=["trade.tables", "trade.years", "trade.newer_codes"],
    sources=lambda study, _: [
        study.trade.regioinvent_db,
        *(table.path for table in study.trade.tables),
        revision_source(study),
    ],
)
def trade_tables(step: Step) -> None:
    """Trade that is not BACI: plain tables, or Regioinvent's prepared database."""
    trade, codes = step.study.trade, codes_in_use(step)
    if trade.regioinvent_db:
        flows, years, prepared = read_prepared(trade.regioinvent_db, trade, codes, step.coverage)
        world = world_trade_of(flows, trade.regioinvent_db.name)
    else:
        in_baci, revision = world_tonnes(step.read(WORLD_TRADE)), working_revision(step.study)
        flows, years, world = read_bilateral(
            trade.tables, codes, trade.years, step.coverage, in_baci, revision
        )
        prepared = PREPARED_PRODUCTION.empty()
    step.write(TRADE_FLOWS, flows)
    step.write(TRADE_YEARS, years)
    step.write(WORLD_TRADE, world)
    step.write(PREPARED_PRODUCTION, prepared)


@stage(
    group="trade",
    writes=[LOST_PRODUCTS],
    after=["inventory", "trade_tables"],
    sources=lambda study, _: [Source("stated HS revision", stated_revision(study) or "none")],
)
def lost_products(step: Step) -> None:
    """Whether the BACI release fits the study's HS codes, and the products that it has no trade for."""
    lost = LOST_PRODUCTS.empty()
    if step.study.trade.baci:
        revision = working_revision(step.study)
        traded = step.upstream.scan(TRADE_FLOWS).select("hs").unique().collect()
        made = step.read(COMMODITIES).join(
            step.read(INVENTORY_PROCESSES, ["product"]), on="product", how="semi"
        )
        lost = made.join(traded, on="hs", how="anti").with_columns(revision=pl.lit(revision)).sort("product")
        if warning := count_lost(lost, revision, stated_revision(step.study), step.coverage):
            logging.getLogger("tradewind").warning("%s", warning)
    step.write(LOST_PRODUCTS, lost)
