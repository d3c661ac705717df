"""National routes and crop recipes against sources that they do not use."""

import tempfile
from pathlib import Path

import polars as pl

from benchmarks.known_production import show
from benchmarks.open_study import built
from tradewind.coverage import Coverage
from tradewind.resources.sources.national.steel import furnace_shares

_CROPS = """
    SELECT product, location, score FROM scores JOIN processes USING (process_id)
    WHERE category = 'climate change' AND kind = 'production' AND location <> 'RoW' AND name LIKE '%at field'
"""
_SHOWN = ("US", "FR", "BR", "CN", "IN")


def steel(data: Path) -> None:
    tracker = furnace_shares(data / "national/gem_steel_capacity_by_plant.csv.gz", Coverage())
    reported = pl.read_csv(data / "national/worldsteel_route_shares.csv.gz")
    both = tracker.filter(group="EAF").join(reported, left_on="location", right_on="region")
    estimates = {
        "The world's share": pl.lit(reported.filter(region="World")["eaf"].item()),
        "Tracker": pl.col("share"),
    }
    rows = []
    for name, estimate in estimates.items():
        off = both.with_columns(estimate=estimate, off=100 * (estimate - pl.col("eaf")).abs())
        worst = off.sort("off", "location", descending=True).head(4).select("location", "estimate", "eaf")
        rows.append(
            {
                f"Estimate for {both.height} countries": name,
                "Median error, points": f"{off['off'].median():.0f}",
                "Mean": f"{off['off'].mean():.0f}",
                "Furthest off": ", ".join(
                    f"{place} {ours:.0%} for {theirs:.0%}" for place, ours, theirs in worst.rows()
                ),
            }
        )
    show("The share of electric furnaces, against worldsteel", rows)


def crops(_: Path) -> None:
    with tempfile.TemporaryDirectory() as store:
        scores = []
        for overrides in (["regionalize.crops="], []):
            with built(store, overrides, "scores") as snapshot:
                scores.append(snapshot.sql(_CROPS))
    rows = []
    for product in scores[0]["product"].unique().sort():
        before, after = (frame.filter(product=product) for frame in scores)
        spreads = [
            frame.select(pl.col("score").std() / pl.col("score").mean()).item() for frame in (before, after)
        ]
        score = dict(after.select("location", "score").rows())
        rows.append(
            {"Crop": product, "Countries": after.height, "Spread, copied": f"{spreads[0]:.0%}"}
            | {"Adjusted": f"{spreads[1]:.0%}"}
            | {place: f"{score[place]:.2f}" if place in score else "" for place in _SHOWN}
        )
    show("Climate scores of the crops of examples/uslci, kg CO2-eq/kg", rows)
