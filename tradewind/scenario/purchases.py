"""Edits of one market's mix: a buyer takes a share from an origin, and no volume or other market changes."""

from collections import defaultdict
from collections.abc import Sequence

import polars as pl

from tradewind.coverage import Coverage
from tradewind.scenario.baseline import Baseline
from tradewind.scenario.edits import Faults, UnusableEditError
from tradewind.scenario.targets import Process, Target
from tradewind.tables.freight import FREIGHT_ROUTES
from tradewind.tables.trade import SELECTION
from tradewind.units import unit_of

_ROUNDING = 1e-9


def with_purchases(pools: pl.DataFrame, purchases: Sequence[Target], faults: Faults) -> pl.DataFrame:
    """`pools`, as `reweighed` gives them, with each purchase's share in its market."""
    by_market: dict[Process, list[Target]] = defaultdict(list)
    for purchase in purchases:
        if purchase.market:
            by_market[purchase.market].append(purchase)
    for market, shares in by_market.items():
        is_ours = pl.col("part").is_null() & (pl.col("process_key") == market.process_key)
        try:
            remixed = _remixed(pools.filter(is_ours), shares, pools)
        except UnusableEditError as fault:
            for purchase in shares:
                faults.add(purchase.edit.row, str(fault))
        else:
            pools = pl.concat([pools.filter(~is_ours), remixed], how="diagonal_relaxed")
    return pools


def count_strains(purchases: Sequence[Target], baseline: Baseline, coverage: Coverage) -> None:
    is_routed = bool(purchases) and baseline.read(FREIGHT_ROUTES).height > 0
    for purchase in purchases:
        maker, market, row = purchase.processes[0], purchase.market, f"row {purchase.edit.row}"
        if not (market and market.hs):
            continue
        if is_routed:
            reason = (
                "The market keeps the freight of its present origins. `tradewind source` gives each origin's."
            )
            coverage.add_one("freight not rerouted", reason, row)
        tonnes = baseline.read(SELECTION, pl.col("hs") == market.hs)
        used = float(tonnes.filter(role="consumer", country=market.location)["tonnes"].sum())
        made = tonnes.filter(role="producer", country=maker.location)["tonnes"]
        if len(made) and (wanted := purchase.edit.value * used) > made[0]:
            subject = f"{row}, {wanted:,.0f} t a year of {made[0]:,.0f} t"
            coverage.add_one(
                "purchase above output", "The buyer would take more than the origin makes.", subject
            )


def _remixed(links: pl.DataFrame, purchases: Sequence[Target], pools: pl.DataFrame) -> pl.DataFrame:
    """The other suppliers share the rest in their present proportions."""
    if links.is_empty():
        raise UnusableEditError("that market has no suppliers whose shares could change")
    asked = sum(purchase.edit.value for purchase in purchases)
    if asked > 1 + _ROUNDING:
        raise UnusableEditError(f"this buyer's shares add up to {asked:g}, which is more than 1")
    links = links.with_columns(multiplier=pl.when("emptied").then(1.0).otherwise("multiplier"))
    present = (pl.col("weight") * pl.col("multiplier")).sum()
    others, parts = links, []
    for purchase in purchases:
        is_named = pl.col("supplier_key").is_in([process.process_key for process in purchase.processes])
        named, others = links.filter(is_named), others.filter(~is_named)
        if named.is_empty() and purchase.edit.value:
            named = _entering(purchase, links, pools)
        if share := named.select(present).item():
            named = named.with_columns(pl.col("multiplier") * purchase.edit.value / share)
        elif purchase.edit.value:
            raise UnusableEditError("another row closes this producer, so nothing can be bought from it")
        parts.append(named)
    rest = others.select(present).item()
    if not rest and asked < 1 - _ROUNDING:
        raise UnusableEditError("no other supplier is left to take the rest of the market")
    parts.append(others.with_columns(pl.col("multiplier") * (max(1 - asked, 0) / rest if rest else 0)))
    return pl.concat(parts, how="diagonal_relaxed").with_columns(changed=True, emptied=False)


def _entering(purchase: Target, links: pl.DataFrame, pools: pl.DataFrame) -> pl.DataFrame:
    """Links from an origin that sold nothing here. Its routes have the proportions of other markets."""
    makers = [p for p in purchase.processes if p.kind != "original"] or purchase.processes
    selling = pools.filter(pl.col("part").is_null(), ~pl.col("is_new"))
    weights = [float(selling.filter(supplier_key=p.process_key)["weight"].sum()) for p in makers]
    if len(makers) > 1 and not any(weights):
        names = "; ".join(sorted({process.name for process in makers}))
        raise UnusableEditError(
            f"it has several routes and sells to no market; give as its name one of: {names}"
        )
    whole = float(links.filter(~pl.col("is_new"))["base_amount"].sum())
    rows = [
        (process.process_key, weight, weight * whole / unit_of(process.unit).size)
        for process, weight in zip(makers, weights if any(weights) else [1.0], strict=True)
        if weight
    ]
    schema = {"supplier_key": pl.Int32, "weight": pl.Float64, "amount": pl.Float64}
    market = pl.lit(links["process_key"][0], pl.Int32)
    return pl.DataFrame(rows, schema, orient="row").with_columns(
        process_key=market, multiplier=1.0, is_new=True
    )
