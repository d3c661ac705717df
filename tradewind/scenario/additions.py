"""Suppliers that a scenario adds: regionalized copies of a template, and the markets that they enter."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from tradewind.regionalize.cloning import production_copies
from tradewind.regionalize.ids import with_ids
from tradewind.scenario.baseline import Baseline
from tradewind.scenario.edits import Faults
from tradewind.scenario.targets import Process, Target
from tradewind.tables.system import PROCESSES
from tradewind.tables.trade import SELECTION
from tradewind.units import converts_to, measured_in, unit_of


def create_suppliers(baseline: Baseline, targets: Sequence[Target]) -> tuple[pl.DataFrame, list[Target]]:
    """New rows of `processes`, numbered on from the baseline's, and the targets pointing at them."""
    missing = [target for target in targets if not target.exists]
    if not missing:
        return PROCESSES.empty(), list(targets)
    route = ["product", "name", "location"]
    wanted = pl.DataFrame([(t.product, t.processes[0].name, t.new_in) for t in missing], route, orient="row")
    originals = baseline.originals
    inherited = originals.processes.select(
        "unit", "output_amount", "mass_kg", "aggregated", template_id="process_id"
    )
    commodity = baseline.processes.select("product", "hs").drop_nulls().unique()
    copies = (
        wanted.join(
            production_copies(originals, wanted, originals.processes), on=route, maintain_order="left"
        )
        .join(inherited, on="template_id", maintain_order="left")
        .join(commodity, on="product", how="left", maintain_order="left")
        .with_columns(
            is_market=False,
            production_volume=0.0,
            process_key=baseline.processes.height + pl.int_range(pl.len()),
        )
    )
    created = PROCESSES.conform(with_ids(copies))
    rows = map(Process._make, created.select(Process._fields).iter_rows())
    return created, [
        target if target.exists else replace(target, processes=[next(rows)]) for target in targets
    ]


def entering_links(
    baseline: Baseline, pools: pl.DataFrame, targets: Sequence[Target], faults: Faults
) -> pl.DataFrame:
    """`pools` with a link, per unit of volume, from each new supplier into each market that it enters."""
    parts = [pools]
    totals = (
        pools.filter(pl.col("part").is_null())
        .group_by("process_key")
        .agg(total=pl.col("base_amount").sort().sum())
    )
    for target in (target for target in targets if target.new_in):
        supplier = target.processes[0]
        weights = _weights_per_volume(baseline, pools, supplier)
        if not weights:
            cause = f"no market of {target.product!r} has volumes to weigh a new supplier against"
            faults.add(target.edit.row, cause)
            continue
        entered = pl.DataFrame(
            list(weights.items()), {"process_key": pl.Int32, "weight": pl.Float64}, orient="row"
        )
        parts.append(
            entered.join(totals, on="process_key", maintain_order="left").select(
                "process_key",
                "weight",
                amount=pl.col("weight") * pl.col("total") / unit_of(supplier.unit).size,
                supplier_key=pl.lit(supplier.process_key, pl.Int32),
                unit_size=unit_of(supplier.unit).size,
                is_new=True,
            )
        )
    return pl.concat(parts, how="diagonal")


def _weights_per_volume(baseline: Baseline, pools: pl.DataFrame, supplier: Process) -> dict[int, float]:
    ours = baseline.processes.filter(converts_to("unit", [supplier.unit]), product=supplier.product)
    ours = ours.with_columns(pl.col("production_volume") * measured_in("unit", supplier.unit))
    suppliers = ours.select(supplier_key="process_key", origin="location", volume="production_volume")
    links = pools.filter(pl.col("part").is_null()).join(suppliers, on="supplier_key").sort("link")
    markets = ours.join(links, on="process_key", how="semi", maintain_order="left")
    return _in_original_markets(baseline, markets, supplier) | _in_trade_markets(
        baseline, ours, links, supplier
    )


def _in_original_markets(baseline: Baseline, markets: pl.DataFrame, supplier: Process) -> dict[int, float]:
    """The nearest original market, and the country's technology mix, at that market's volume."""
    originals = baseline.originals
    wanted = pl.DataFrame({"product": [supplier.product], "location": [supplier.location]})
    supplied = originals.plain_markets.join(markets, on="process_id", how="semi", maintain_order="left")
    nearest = originals.geography.nearest(wanted, supplied, on=["product"]).filter(
        pl.col("template_rule") != "fallback"
    )
    if nearest.is_empty():
        return {}
    market = markets.filter(process_id=nearest["template_id"].item())
    # The source's own volumes: a supplier that gave way to its copy has the volume that trade gave that copy.
    sources = originals.market_suppliers.filter(process_id=market["process_id"].item())
    theirs = originals.processes.join(sources, left_on="process_id", right_on="supplier_id", how="semi")
    volumes = theirs.select(pl.col("production_volume") * measured_in("unit", supplier.unit)).to_series()
    volume = market["production_volume"].item() or (0 if volumes.null_count() else volumes.sort().sum())
    mix = markets.filter(kind="technology_mix", location=supplier.location)
    return dict.fromkeys([*market["process_key"], *mix["process_key"]], 1 / float(volume)) if volume else {}


def _in_trade_markets(
    baseline: Baseline, ours: pl.DataFrame, links: pl.DataFrame, supplier: Process
) -> dict[int, float]:
    """It sells where its country sells. A country that made none supplies the world's market and its own."""
    copies = ours.filter(pl.col("hs").is_not_null(), kind="production")
    markets = ours.filter(pl.col("hs").is_not_null(), "is_market")
    if not (world := float(copies["production_volume"].sum())):
        return {}
    if national := copies.filter(location=supplier.location)["production_volume"].sum():
        sold = links.filter(origin=supplier.location).join(
            markets, on="process_key", how="semi", maintain_order="left"
        )
        return dict(
            sold.group_by("process_key", maintain_order=True)
            .agg(pl.col("weight").sum() / national)
            .iter_rows()
        )
    weights = {markets.filter(kind="production_market")["process_key"].item(): 1 / world}
    tonnes = baseline.read(SELECTION, pl.col("hs") == copies["hs"][0])
    consumed = tonnes.filter(role="consumer", country=supplier.location)["tonnes"].sum()
    per_tonne = world / float(tonnes.filter(role="producer")["tonnes"].sum())
    for key in markets.filter(location=supplier.location)["process_key"]:
        weights[key] = 1 / (float(consumed) * per_tonne)
    return weights
