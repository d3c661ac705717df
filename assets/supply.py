"""Who supplies whom, and which countries are kept."""

import polars as pl

from tradewind.tables.trade import PRODUCTION, SELECTION, SUPPLY, TRADE_YEARS
from tradewind.trade import reexports, tracing
from tradewind.trade.cutoff import select_countries, shares_sum_to_one
from tradewind.trade.flows import mean_imports

from ..resources.store.trade_batches import screened_batches
from .framework import Step, stage


@stage(
    group="production",
    writes=[SUPPLY],
    after=["production"],
    settings=["trade.reexports"],
    checks={
        "tonnes_conserved": "The correction moves tonnes between origins, and neither makes nor loses any.",
        "origins_within_output": "With tracing, no origin supplies more than it makes.",
    },
)
def supply(step: Step) -> None:
    """Re-export correction: each consumer's supply by true origin, domestic supply included."""
    years, made = step.read(TRADE_YEARS), step.read(PRODUCTION)
    imports = pl.concat(mean_imports(batch, years) for batch in screened_batches(step.upstream))
    step.coverage.add(
        "trade without a producer",
        "No country makes this commodity, so its trade has no origin and is left out.",
        imports.join(made, on="hs", how="anti").select(subject="hs", amount="tonnes"),
        "t",
    )
    imports = imports.join(made, on="hs", how="semi", maintain_order="left")
    traced = step.study.trade.reexports == "trace"
    if step.study.trade.regioinvent_db:
        supplied = reexports.with_domestic_supply(imports, made)
    elif traced:
        imports = tracing.possible_trade(imports, made, step.coverage)
        supplied = tracing.trace_origins(imports, made)
    else:
        supplied = reexports.reassign_to_top_exporters(imports, made, step.coverage)
    step.write(SUPPLY, supplied)
    if traced:
        step.verify("origins_within_output", reexports.within_output(supplied, made))
    else:
        step.verify("origins_within_output", reexports.count_oversupply(supplied, made, step.coverage))
    step.verify("tonnes_conserved", reexports.tonnes_conserved(supplied, imports, made, traced=traced))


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
