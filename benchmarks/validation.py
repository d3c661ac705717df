"""How good the estimates are, on real data. Prints the tables of docs/validation.md.

python -m benchmarks.validation DATA     # the folder that examples/uslci reads
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.known_production import baci, show
from benchmarks.open_study import built
from benchmarks.validate_national import crops, steel
from benchmarks.validate_production import validate_production
from tradewind.tables.provenance import COVERAGE
from tradewind.tables.trade import PRODUCTION, SUPPLY
from tradewind.trade.flows import FLOW
from tradewind.trade.reexports import oversupply
from tradewind.trade.screening import quantity_changes

NO_VOLUMES = "production.reported=[]"
SETTINGS = [
    ["regionalize.cutoff=0.75"],
    ["regionalize.cutoff=0.9"],
    ["regionalize.cutoff=1"],
    ["trade.screening=false"],
    ["trade.reexports=top-exporters"],
    [NO_VOLUMES],
    [NO_VOLUMES, "production.fallback=net-exports"],
    ["freight.method=routes"],
]
HUBS = {
    "Aluminium, Netherlands": ("760110", "NL"),
    "Gas, Belgium": ("2711", "BE"),
    "Aluminium, Singapore": ("760110", "SG"),
}


def screening(data: Path) -> None:
    codes = pl.read_csv(next(data.glob("trade/baci/*Y2022*")), infer_schema=False)["k"].unique()
    flows = baci(data, set(codes), range(2020, 2025))
    rng, changes = np.random.default_rng(0), quantity_changes(flows)
    replaced = changes.filter(pl.col("reason") != "missing")
    weighed = flows.drop_nulls("tonnes")
    print(
        f"\nAs published: {weighed.height:,} rows with a quantity, "
        f"{replaced.height:,} replaced ({replaced.height / weighed.height:.2%});"
    )
    print(f"{flows.height - weighed.height:,} without one, {changes.height - replaced.height:,} imputed.")
    sound = weighed.join(replaced, on=FLOW, how="anti").sort(FLOW)
    sound = sound.with_columns(true="tonnes", hit=rng.random(sound.height) < 0.05)
    rows = []
    for damage, factor in {"hidden": None, "x 1000": 1e3, "x 100": 100, "x 10": 10, "/ 1000": 1e-3}.items():
        damaged = sound.with_columns(tonnes=pl.when("hit").then(pl.col("true") * factor).otherwise("true"))
        if factor is None:
            damaged = damaged.with_columns(unweighed_kusd=pl.when("hit").then("value_kusd"))
        found = damaged.join(quantity_changes(damaged).select(*FLOW, mended="tonnes"), on=FLOW, how="left")
        hit = found.filter("hit").with_columns(used=pl.coalesce("mended", "tonnes", 0))
        error = hit.group_by("hs").agg(
            ((pl.col(c).fill_null(0) - pl.col("true")).abs().sum() / pl.col("true").sum()).alias(c)
            for c in ("tonnes", "used")
        )
        rows.append(
            {
                "5% of quantities": damage,
                "Rows mended": f"{hit['mended'].count() / hit.height:.0%}",
                "Error in their tonnes, unscreened": f"{error['tonnes'].median():,.0%}",
                "Screened": f"{error['used'].median():.0%}",
                "Sound rows altered": f"{found.filter(~pl.col('hit'))['mended'].is_not_null().mean():.2%}",
            }
        )
    show("Screening (errors are the median over commodities)", rows)


def settings(_: Path) -> None:
    markets = """
        SELECT process_id, score FROM scores JOIN processes USING (process_id)
        WHERE category = 'climate change' AND kind = 'consumption_market' AND location <> 'RoW'
    """
    rows, base = [], None
    with tempfile.TemporaryDirectory() as store:
        for overrides in [[], *SETTINGS]:
            with built(store, overrides, "scores") as snapshot:
                scores, size = snapshot.sql(markets), snapshot.sql("SELECT count(*) FROM processes").item()
            base = scores if base is None else base
            both = scores.join(base, on="process_id")
            change = (both["score"] / both["score_right"] - 1).abs()
            moved = {
                "Median change": change.median(),
                "95th percentile": change.quantile(0.95),
                "Largest": change.max(),
            }
            label = ", ".join(f"`{setting}`" for setting in overrides) or "defaults"
            row = {"Setting": label, "Processes": f"{size:,}", "Markets in both": both.height}
            rows.append(row | {name: f"{value:.1%}" for name, value in moved.items()})
    show("Climate scores of the national consumption markets of examples/uslci, against the defaults", rows)


def reexports(_: Path) -> None:
    totals, hubs = [], []
    with tempfile.TemporaryDirectory() as store:
        for rule in ("top-exporters", "trace"):
            with built(store, [f"trade.reexports={rule}"], "supply") as snapshot:
                made, supply, counted = map(snapshot.read, (PRODUCTION, SUPPLY, COVERAGE))
            over = oversupply(supply, made)
            totals.append(
                {
                    "Rule": rule,
                    "Producers": f"{made.height:,}",
                    "Supply more than they make": over.height,
                    "Over twice as much": (over["supplied"] > 2 * over["made"]).sum(),
                    "Excess, Mt": f"{(over['supplied'] - over['made']).sum() / 1e6:,.0f}",
                }
            )
            hubs += [{"Case": name, "Rule": rule} | hub(made, supply, *key) for name, key in HUBS.items()]
    show("Origins of examples/uslci", totals)
    show("Three hubs, in kt a year", sorted(hubs, key=lambda row: row["Case"]))
    scaled = counted.filter(topic="exports scaled down").top_k(5, by="amount")
    show(
        "The largest exports scaled down",
        [{"Exports": s, "Mt": f"{t / 1e6:.0f}"} for s, t in scaled.select("subject", "amount").rows()],
    )


def hub(made: pl.DataFrame, supply: pl.DataFrame, hs: str, country: str) -> dict[str, str]:
    mix = supply.filter(hs=hs, consumer=country)
    amounts = {
        "Makes": made.filter(hs=hs, country=country),
        "Supplies": supply.filter(hs=hs, origin=country),
        "Uses": mix,
    }
    largest = mix.select("origin", share=pl.col("tonnes") / pl.col("tonnes").sum()).top_k(3, by="share")
    origins = ", ".join(
        f"{origin} {share:.0%}" for origin, share in largest.sort("share", descending=True).rows()
    )
    return {name: f"{rows['tonnes'].sum() / 1e3:,.0f}" for name, rows in amounts.items()} | {"From": origins}


PARTS = {
    "production": validate_production,
    "reexports": reexports,
    "steel": steel,
    "crops": crops,
    "screening": screening,
    "settings": settings,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", choices=PARTS, help="one part of the page")
    arguments = parser.parse_args()
    for name, part in PARTS.items():
        if arguments.only in (None, name):
            part(arguments.data.resolve())


if __name__ == "__main__":
    main()
