"""From trade to production."""

import polars as pl

from tradewind.checks import Verdict
from tradewind.tables.trade import (
    DOMESTIC_USE_RATIOS,
    MEAN_TRADE,
    NET_EXPORTS,
    PREPARED_PRODUCTION,
    PRODUCTION,
    QUANTITY_CHANGES,
    REPORTED_VOLUMES,
    TRADE_YEARS,
    WORLD_TRADE,
)
from tradewind.trade import flows, model, screening
from tradewind.trade.headings import trade_pattern
from tradewind.trade.production import estimate_production, prepared_production

from ..resources.sources.trade.commodities import working_revision
from ..resources.sources.trade.ratios import concordance_files, read_ratios
from ..resources.sources.trade.volumes import read_volumes
from ..resources.store.trade_batches import flow_batches, screened_batches
from .framework import Step, stage
from .trade_sources import codes_in_use, revision_source


@stage(
    group="trade",
    writes=[QUANTITY_CHANGES],
    after=["trade_flows", "trade_tables"],
    settings=["trade.screening"],
)
def quantity_changes(step: Step) -> None:
    """Quantity screening: missing quantities imputed, and absurd ones replaced, from their unit values."""
    changes = [QUANTITY_CHANGES.empty()]
    # A prepared database has no values, and its reader has counted what it lacks.
    for batch in () if step.study.trade.regioinvent_db else flow_batches(step.upstream):
        changes.append(screening.quantity_changes(batch) if step.study.trade.screening else changes[0])
        screening.count_changes(batch, changes[-1], step.coverage)
    step.write(QUANTITY_CHANGES, pl.concat(changes))


@stage(group="trade", writes=[NET_EXPORTS, MEAN_TRADE], after=["quantity_changes"])
def net_exports(step: Step) -> None:
    """Exports less imports, for each commodity, country and year."""
    years, is_prepared = step.read(TRADE_YEARS), bool(step.study.trade.regioinvent_db)
    given = step.read(PREPARED_PRODUCTION).with_columns(tonnes="net_exports_tonnes")
    net, means = [NET_EXPORTS.conform(given.filter(pl.col("tonnes") > 0))], []
    for batch in screened_batches(step.upstream):
        coded = batch.cast({pl.String: pl.Categorical})
        if not is_prepared:
            net.append(NET_EXPORTS.conform(flows.net_exports(coded)))
        means.append(MEAN_TRADE.conform(flows.mean_imports(coded, years)))
    step.write(NET_EXPORTS, pl.concat(net))
    step.write(MEAN_TRADE, pl.concat(means))


@stage(
    group="production",
    writes=[DOMESTIC_USE_RATIOS],
    after=["commodities"],
    sources=lambda study, _: [study.production.exiobase, *concordance_files(study)],
)
def domestic_use_ratios(step: Step) -> None:
    """EXIOBASE ratios: the share of its output that each country uses itself."""
    step.write(DOMESTIC_USE_RATIOS, read_ratios(step.study, codes_in_use(step), step.coverage))


@stage(
    group="production",
    writes=[REPORTED_VOLUMES],
    after=["commodities", "net_exports"],
    settings=["production.reported"],
    sources=lambda study, _: [*(entry.path for entry in study.production.reported), revision_source(study)],
)
def reported_volumes(step: Step) -> None:
    """Production as statistics report it, in gross tonnes."""
    pattern = trade_pattern(*map(step.read, (WORLD_TRADE, NET_EXPORTS, TRADE_YEARS)))
    entries, revision = step.study.production.reported, working_revision(step.study)
    step.write(REPORTED_VOLUMES, read_volumes(entries, codes_in_use(step), step.coverage, pattern, revision))


@stage(
    group="production",
    writes=[PRODUCTION],
    after=["net_exports", "domestic_use_ratios", "reported_volumes"],
    settings=["trade.reexports", "production.fallback"],
    checks={"no_negative_tonnes": "No country exports, or makes for itself, less than nothing."},
)
def production(step: Step) -> None:
    """Each country's production: net exports, plus domestic use from volumes, ratios or the model."""
    years, reported, ratios = map(step.read, (TRADE_YEARS, REPORTED_VOLUMES, DOMESTIC_USE_RATIOS))
    if step.study.trade.regioinvent_db:
        made = prepared_production(step.read(PREPARED_PRODUCTION), years)
        reason = "trade_data.db brings its own production, so these rows are not used."
        step.coverage.add_one(
            "volume not used", reason, "volumes and ratios", reported.height + ratios.height
        )
    else:
        net, traced = step.read(NET_EXPORTS), step.study.trade.reexports == "trace"
        modelled = _modelled(step, net, years, reported)
        made = estimate_production(
            net, years, reported, ratios, step.coverage, capped=traced, modelled=modelled
        )
    step.write(PRODUCTION, made)
    negative = made.filter(pl.min_horizontal("net_exports_tonnes", "domestic_tonnes") < 0)
    step.verify("no_negative_tonnes", Verdict.of_offenders(negative, "negative volumes"))


def _modelled(
    step: Step, net: pl.DataFrame, years: pl.DataFrame, reported: pl.DataFrame
) -> pl.DataFrame | None:
    fallback = step.study.production.fallback
    if fallback == "net-exports":
        return None
    imports = step.read(MEAN_TRADE).join(reported.filter("complete"), on="hs", how="anti")
    means = flows.yearly_mean(net, years, ["hs", "country"], "tonnes")
    return model.domestic_use(model.traded_worldwide(imports) if fallback == "auto" else imports, means)
