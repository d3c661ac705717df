"""Import data sets, followed back to where their goods come from."""

import polars as pl

from tradewind.frames import total
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.unfolding import ROUNDING, unfold


def import_chains(originals: Originals) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Each way of importing, and the `amount` that one unit of it (`import_id`) sends through each process.

    A way has a `source`, a `destination` and what is `lost`. One through a hub `is_relayed`.
    """
    return _with_relays(*_chains(originals))


def _chains(originals: Originals) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Imports, each followed back through other imports and the exporter's market.

    The first frame has each one's `source`, `destination` and what is `lost`. The second has the `amount`
    of each `process_id` in one unit of each `import_id`; what the goods only pass through `is_inner`.
    """
    imports, links = originals.steps.filter("is_import"), originals.import_suppliers
    ids = imports["process_id"]
    chains = unfold(ids, ids, originals.inputs.filter("is_passed")).rename({"market_id": "import_id"})
    ends, columns = chains.filter(~pl.col("is_inner")), chains.columns
    markets = originals.unfolded.select("is_inner", process_id="market_id", inner="process_id", part="amount")
    abroad = (
        ends.drop("is_inner")
        .join(markets, on="process_id")
        .with_columns(pl.col("amount") * pl.col("part"), process_id="inner")
    )
    whole = pl.concat([chains.join(markets, on="process_id", how="anti"), abroad.select(columns)])
    lost = whole.filter(~pl.col("is_inner")).group_by(process_id="import_id").agg(lost=total("amount") - 1)

    place = pl.coalesce("country", "location")
    sources = (
        ends.join(originals.processes.select("process_id", source=place), on="process_id")
        .sort("amount", "process_id", descending=True)
        .group_by(process_id="import_id")
        .agg(pl.first("source"))
    )
    # A leg that only another import of its own place takes is no voyage by itself.
    legs = links.join(
        imports.select("process_id", supplier_location="location"), on=["process_id", "supplier_location"]
    ).join(originals.market_suppliers, on="supplier_id", how="anti")
    described = (
        imports.join(legs, left_on="process_id", right_on="supplier_id", how="anti")
        .join(sources, on="process_id")
        .join(lost, on="process_id", how="left")
        .select(
            "process_id",
            "product",
            "unit",
            lost=pl.when(pl.col("lost") > ROUNDING).then("lost").otherwise(0.0),
            # Gas that is evaporated in the buying country does not come from there.
            source=pl.when(pl.col("source") != place).then("source"),
            destination=place,
        )
    )
    return described, whole


def _with_relays(imports: pl.DataFrame, chains: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Adds the way through a hub: an import from its market, after an import that supplies this market.

    Of `chains`, only what the goods pass through is kept.
    """
    passed = chains.filter("is_inner").select("import_id", "process_id", "amount")
    first = imports.select("source", first_id="process_id", first_lost="lost")
    gross = 1 + pl.col("lost")
    relays = (
        chains.filter(~pl.col("is_inner"))
        .select(process_id="import_id", first_id="process_id")
        .unique()
        .join(imports.drop("source"), on="process_id")
        .join(first, on="first_id")
        .with_columns(last_id="process_id", process_id=pl.format("{} after {}", "process_id", "first_id"))
    )
    legs = pl.concat(
        relays.select(relay_id="process_id", import_id=leg, times=times)
        for leg, times in (("last_id", pl.lit(1.0)), ("first_id", gross))
    )
    on_relays = legs.join(passed, on="import_id").with_columns(
        pl.col("amount") * pl.col("times"), import_id="relay_id"
    )
    relays = relays.with_columns(lost=gross * (1 + pl.col("first_lost")) - 1).select(imports.columns)
    return (
        pl.concat([imports.with_columns(is_relayed=False), relays.with_columns(is_relayed=True)]),
        pl.concat([passed, on_relays.select(passed.columns)]),
    )
