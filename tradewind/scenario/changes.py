"""From edits to the links that they change. Nothing is solved here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import total
from tradewind.places.geography import Geography
from tradewind.regionalize.relinking import Linker
from tradewind.scenario.additions import create_suppliers, entering_links
from tradewind.scenario.baseline import Baseline
from tradewind.scenario.edits import Edit, Faults
from tradewind.scenario.factors import volume_factors
from tradewind.scenario.pools import pooled_links, reweighed
from tradewind.scenario.purchases import count_strains, with_purchases
from tradewind.scenario.targets import Resolver, Target, edited_products
from tradewind.tables.system import LINKS


@dataclass(frozen=True)
class Changes:
    added: pl.DataFrame
    """New rows of `processes`."""
    links: pl.DataFrame
    """All links of each process that changed or is new."""
    log: pl.DataFrame
    mixes: pl.DataFrame


def changes_of(
    edits: Sequence[Edit], faults: Faults, baseline: Baseline, geography: Geography, coverage: Coverage
) -> Changes:
    concerned = edited_products(edits, baseline.processes)
    pools = pooled_links(baseline, concerned)
    suppliers = {*pools["supplier_key"], *pools["source_key"].drop_nulls()}
    targets = Resolver(concerned, baseline.processes["product"], suppliers, geography).resolve(edits, faults)
    purchases = [target for target in targets if target.edit.buyer]
    added, targets = create_suppliers(baseline, [target for target in targets if not target.edit.buyer])
    pools = entering_links(baseline, pools, targets, faults)
    factors, rows = volume_factors(targets, pools, concerned, faults)
    entered = pools.filter("is_new")["supplier_key"]
    pools = with_purchases(reweighed(pools, factors), purchases, faults)
    faults.raise_any()

    processes = pl.concat([baseline.processes, added])
    count_strains(purchases, baseline, coverage)
    _count_without_effect(targets, pools, processes, coverage)
    changed = pools.filter("changed")
    links = [_changed_links(baseline, changed)]
    if added.height:
        links.append(Linker(baseline.originals, baseline.processes, coverage).inputs_of_copies(added))
    log = _log(processes, factors, rows, entered)
    volumes = log.select("process_id", production_volume="new_volume")
    return Changes(
        added.update(volumes, on="process_id").sort("process_key"),
        pl.concat(links).sort("process_key", "supplier_key", maintain_order=True),
        log,
        _mixes(changed, processes["process_id"]),
    )


def _changed_links(baseline: Baseline, changed: pl.DataFrame) -> pl.DataFrame:
    changed = changed.with_columns(pl.col("amount") * pl.col("multiplier"))
    ours = pl.col("process_key").is_in(changed["process_key"].unique().implode())
    before = baseline.scan(LINKS).with_row_index("link").filter(ours).collect()
    after = before.update(changed.filter(~pl.col("is_new")).select("link", "amount"), on="link").sort("link")
    entered = changed.filter("is_new").with_columns(rule=pl.lit("scenario"))
    return pl.concat([LINKS.conform(after), LINKS.conform(entered)])


def _log(
    processes: pl.DataFrame, factors: Mapping[int, float], rows: Mapping[int, int], new: pl.Series
) -> pl.DataFrame:
    edited = pl.DataFrame(
        [(key, rows[key], factor) for key, factor in factors.items()],
        {"process_key": pl.Int32, "row": pl.Int64, "factor": pl.Float64},
        orient="row",
    )
    is_new = pl.col("process_key").is_in(new.implode())
    return edited.join(processes, on="process_key").with_columns(
        added=is_new,
        old_volume="production_volume",
        new_volume=pl.col("factor") * pl.when(is_new).then(1.0).otherwise("production_volume"),
        factor=pl.when(~is_new).then("factor"),
    )


def _mixes(changed: pl.DataFrame, ids: pl.Series) -> pl.DataFrame:
    markets = changed.filter(pl.col("part").is_null())
    shares = markets.select(
        market_id=ids.gather(markets["process_key"]),
        supplier_id=ids.gather(markets["supplier_key"]),
        before=pl.when("is_new").then(0.0).otherwise("weight"),
        after=pl.col("weight") * pl.col("multiplier"),
    )
    return shares.group_by("market_id", "supplier_id").agg(total("before"), total("after"))


def _count_without_effect(
    targets: Sequence[Target], pools: pl.DataFrame, processes: pl.DataFrame, coverage: Coverage
) -> None:
    supplying = {*pools["supplier_key"], *pools["source_key"].drop_nulls()}
    for target in targets:
        if not any(process.process_key in supplying for process in target.processes):
            coverage.add_one(
                "edit without effect", "The producer supplies no market.", f"row {target.edit.row}"
            )
    emptied = processes[pools.filter("emptied")["process_key"].unique()]
    coverage.add(
        "market without suppliers",
        "The edits close every supplier of this market, so it keeps its baseline mix.",
        emptied.select(subject=pl.format("{} [{}]", "name", "location")),
    )
