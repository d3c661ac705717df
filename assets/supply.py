"""Who supplies whom, and which countries are kept."""

import polars as pl

from tradewind.places.geography import ROW
from tradewind.tables.trade import MEAN_TRADE, PRODUCTION, SELECTION, SUPPLY
from tradewind.trade import reexports, tracing
from tradewind.trade.cutoff import select_countries, shares_sum_to_one

from .framework import Step, stage


@stage(
    group="production",
    writes=[SUPPLY],
    after=["production"],
    settings=["trade.reexports", "trade.least_traced_share"],
    checks={
        "tonnes_conserved": "The correction moves tonnes between origins, and neither makes nor loses any.",
        "origins_within_output": "With tracing, no origin supplies more than it makes.",
    },
)
def supply(step: Step) -> None:
    """Re-export correction: each consumer's supply by true origin, domestic supply included."""
    imports, made = step.read(MEAN_TRADE), step.read(PRODUCTION)
    is_made = pl.col("hs").is_in(made["hs"].unique().implode())
    step.coverage.add(
        "trade without a producer",
        "No country makes this commodity, so its trade has no origin and is left out.",
        imports.filter(~is_made).select(subject="hs", amount="tonnes"),
        "t",
    )
    imports = imports.filter(is_made)
    traced = step.study.trade.reexports == "trace"
    least = tracing.least_share(step.study.trade.least_traced_share, made["hs"].n_unique())
    if step.study.trade.regioinvent_db:
        supplied = reexports.with_domestic_supply(imports, made)
    elif traced:
        imports = tracing.possible_trade(imports, made, step.coverage)
        supplied = tracing.trace_origins(imports, made, least, step.coverage)
    else:
        supplied = reexports.reassign_to_top_exporters(imports, made, step.coverage)
    step.write(SUPPLY, supplied)
    if traced:
        named = supplied.filter(pl.col("origin") != ROW) if least else supplied
        step.verify("origins_within_output", reexports.within_output(named, made))
    else:
        step.verify("origins_within_output", reexports.count_oversupply(supplied, made, step.coverage))
    conserved = reexports.tonnes_conserved(supplied, imports, made, traced=traced, in_full=not least)
    step.verify("tonnes_conserved", conserved)


@stage(
    group="production",
    writes=[SELECTION],
    after=["supply"],
    settings=["regionalize.cutoff"],
    checks={"shares_sum_to_1": "The kept countries and RoW make up the whole world."},
)
def selection(step: Step) -> None:
    """Cutoff selection: the producers and consumers that are kept by name; the others are RoW."""
    kept = select_countries(step.read(PRODUCTION), step.read(SUPPLY), step.study.regionalize.cutoff)
    step.write(SELECTION, kept)
    step.verify("shares_sum_to_1", shares_sum_to_one(kept))
