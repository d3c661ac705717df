"""Reading trade."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.tables.trade import COMMODITIES, PREPARED_PRODUCTION, TRADE_FLOWS, TRADE_YEARS

from ..resources.sources.trade.baci.release import Release
from ..resources.sources.trade.baci.year import read_year
from ..resources.sources.trade.bilateral import read_bilateral, years_table
from ..resources.sources.trade.commodities import commodity_file, read_commodities
from ..resources.sources.trade.prepared import read_prepared
from ..resources.study import Study
from .framework import Source, Step, stage


@stage(group="trade", writes=[COMMODITIES], sources=lambda study, _: [commodity_file(study)])
def commodities(step: Step) -> None:
    """The HS code of each traded product."""
    step.write(COMMODITIES, read_commodities(commodity_file(step.study)))


def codes_in_use(step: Step) -> list[str]:
    return step.read(COMMODITIES)["hs"].unique().sort().to_list()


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
    writes=[TRADE_FLOWS, TRADE_YEARS],
    after=["commodities"],
    settings=["trade.newer_codes", "trade.tables"],
    sources=_files_of_year,
    partitions=_years,
)
def trade_flows(step: Step) -> None:
    """BACI ingestion: one year of bilateral trade as read, for the commodities in use."""
    trade, year, codes = step.study.trade, int(str(step.partition)), set(codes_in_use(step))
    # Looked up here, and not in `trade_tables`, so that choosing other years re-reads none of these.
    codes -= set(read_bilateral(trade.tables, codes, None, Coverage())[1]["hs"])
    newer = codes.intersection(trade.newer_codes if trade.newer_baci else ())
    flows, years = [TRADE_FLOWS.empty()], [TRADE_YEARS.empty()]
    for path, wanted in ((trade.baci, codes - newer), (trade.newer_baci, newer)):
        if path and wanted and year in (release := Release.at(path)).years:
            flows.append(read_year(release, year, wanted, step.coverage))
            years.append(years_table(wanted, [year], release.years[year].name))
    step.write(TRADE_FLOWS, pl.concat(flows))
    step.write(TRADE_YEARS, pl.concat(years))


@stage(
    group="trade",
    writes=[TRADE_FLOWS, TRADE_YEARS, PREPARED_PRODUCTION],
    after=["commodities"],
    settings=["trade.tables", "trade.years", "trade.newer_codes"],
    sources=lambda study, _: [study.trade.regioinvent_db, *(table.path for table in study.trade.tables)],
)
def trade_tables(step: Step) -> None:
    """Trade that is not BACI: plain tables, or Regioinvent's prepared database."""
    trade, codes = step.study.trade, codes_in_use(step)
    if trade.regioinvent_db:
        frames = read_prepared(trade.regioinvent_db, trade, codes, step.coverage)
    else:
        frames = (
            *read_bilateral(trade.tables, codes, trade.years, step.coverage),
            PREPARED_PRODUCTION.empty(),
        )
    for table, frame in zip((TRADE_FLOWS, TRADE_YEARS, PREPARED_PRODUCTION), frames, strict=True):
        step.write(table, frame)
