"""Estimates of production against reported output, with the model's commodities held out."""

from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.fit_production import Sample, against_truth, measured_errors
from benchmarks.known_production import Known, known_production, show, text_table
from tradewind.coverage import Coverage
from tradewind.frames import share_of
from tradewind.places.countries import to_iso2
from tradewind.places.geography import GLOBAL, ROW
from tradewind.regionalize.markets import origin_shares
from tradewind.trade.cutoff import select_countries
from tradewind.trade.reexports import reassign_to_top_exporters
from tradewind.trade.tracing import possible_trade, trace_origins

LEFT_OUT = {
    "neighbours' trade": ["neighbours_net_exports", "imports_nearby"],
    "latitude": ["export_ratio_at_latitude", "latitude_from_exporters"],
    "traits of the commodity": [
        "haul", "concentration", "export_ratio_of_people", "population_by_haul", "exports_by_concentration",
    ],
}  # fmt: skip
LEFT_OUT["all three"] = [name for names in LEFT_OUT.values() for name in names]


def misplaced(estimate: pl.DataFrame, truth: pl.DataFrame, *within: str) -> pl.DataFrame:
    """The `error` of each group: the part of its tonnes that is put in the wrong country."""
    sides = [
        side.select(*within, "country", error=share_of("tonnes", *within) * sign)
        for side, sign in ((estimate, 1), (truth, -1))
    ]
    differences = pl.concat(sides).group_by(*within, "country").sum()
    return differences.group_by(within).agg(pl.col("error").abs().sum() / 2)


def by_family(known: Known, errors: pl.DataFrame, label: str = "") -> dict[str, str]:
    """The mean over commodities, and its standard error."""
    error = pl.col("error")
    means = errors.join(known.commodities, on="hs").group_by("family")
    means = means.agg(error.mean(), spread=error.std() / pl.len().sqrt(), count=pl.len()).sort("family")
    return {
        f"{label}{family} ({count})": f"{mean:.1%} ± {100 * spread:.1f}"
        for family, mean, spread, count in means.rows()
    }


def world_shares(known: Known, estimates: dict[str, pl.DataFrame]) -> None:
    simpler = {
        f"Model without {label}": known.production(modelled=Sample(known, names).held_out())
        for label, names in LEFT_OUT.items()
    }
    rows = [
        {"Estimate": name} | by_family(known, misplaced(made, known.output, "hs"))
        for name, made in (estimates | simpler).items()
    ]
    show("Share of world production that is put in the wrong country", rows)


def partial_reports(known: Known, modelled: pl.DataFrame) -> None:
    weighed = known.output.join(
        known.commodities.filter("weighed"), on="hs", how="semi", maintain_order="left"
    )
    drawn = weighed.with_columns(
        share=share_of("tonnes", "hs"), luck=np.random.default_rng(0).random(weighed.height)
    )
    share, luck = pl.col("share"), pl.col("luck")
    ranks = {
        "The largest": (-share, 1),
        "The five largest": (-share, 5),
        "Three above 1%, at random": (luck - (share > 0.01), 3),
        "Twenty at random": (luck, 20),
    }
    rows = []
    for name, (order, count) in ranks.items():
        volumes = drawn.filter(order.rank("ordinal").over("hs") <= count)
        # The model has no figure for these countries, so their reports say nothing of its scale.
        unanchored = modelled.join(volumes, on=["hs", "country"], how="anti")
        rows.append({"Producers that report": name})
        for label, given in {"Net exports": None, "Model, unanchored": unanchored, "Model": modelled}.items():
            errors = misplaced(known.production(volumes=volumes, modelled=given), weighed, "hs")
            rows[-1][label] = f"{errors.join(weighed, on='hs', how='semi')['error'].mean():.1%}"
    show("The same, where some producers report", rows)


def market_mixes(
    known: Known, made: pl.DataFrame, *, traced: bool = True
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The `tonnes` of each `country` in a tonne of each market, and the selection, at the default cutoff."""
    imports = known.imports.join(known.commodities.filter("weighed"), on="hs", how="semi")
    made = made.join(imports, on="hs", how="semi")
    if traced:
        supply = trace_origins(possible_trade(imports, made, Coverage()), made)
    else:
        supply = reassign_to_top_exporters(imports, made, Coverage())
    selection = select_countries(made, supply, 0.99)
    # Every origin keeps its name, so that two builds' RoW, of different members, need not be compared.
    named = pl.concat(
        [selection.filter(role="consumer"), select_countries(made, supply, 1).filter(role="producer")]
    )
    mixes = origin_shares(supply, named, Coverage()).filter(pl.col("location") != GLOBAL)
    return mixes.rename({"origin": "country", "share": "tonnes"}), selection


def land_per_tonne(data: Path, known: Known) -> pl.DataFrame:
    """Hectares for a tonne of each crop, by country; under RoW, the world's."""
    items = text_table(data / "national/faostat_items.csv.gz")
    area = text_table(data / "national/faostat_area_harvested_2020.csv.gz").join(
        items.select("fao_item_code", name="item"), on="fao_item_code"
    )
    area = area.select("name", country=to_iso2(area["iso3"]), area=pl.col("hectares").cast(pl.Float64))
    crops = known.output.with_columns(name=pl.col("hs").str.slice(7)).join(area, on=["name", "country"])
    crops = crops.filter(pl.col("area") > 0).select("hs", "country", "area", "tonnes")
    world = crops.group_by("hs").agg(pl.lit(ROW).alias("country"), pl.col("area", "tonnes").sum())
    return pl.concat([crops, world]).select("hs", "country", land=pl.col("area") / pl.col("tonnes"))


def markets(known: Known, estimates: dict[str, pl.DataFrame], land: pl.DataFrame) -> None:
    market = ["hs", "location"]

    def scores(mixes: pl.DataFrame) -> pl.DataFrame:
        world = land.filter(country=ROW).select("hs", world="land")
        each = mixes.join(world, on="hs").join(land, on=["hs", "country"], how="left")
        return each.group_by(market).agg(score=(pl.col("tonnes") * pl.coalesce("land", "world")).sum())

    truth, kept = market_mixes(known, known.production(volumes=known.output, complete=True))
    buyers = kept.filter(pl.col("country") != ROW, role="consumer").select("hs", "share", location="country")
    truth = truth.join(buyers, on=market, how="semi")
    weighted = (pl.col("error") * pl.col("share")).sum() / pl.col("share").sum()
    mix_rows, score_rows = [], []
    builds = {"Net exports, top-exporters": market_mixes(known, estimates["Net exports"], traced=False)}
    builds |= {name: market_mixes(known, made) for name, made in estimates.items()}
    for name, (built, selection) in builds.items():
        # As in a build, a country without a market of its own buys from that of RoW.
        served = buyers.join(built.select(*market, source="location").unique(), on=market, how="left")
        mixes = served.with_columns(pl.col("source").fill_null(ROW)).join(
            built.rename({"location": "source"}), on=["hs", "source"]
        )
        errors = misplaced(mixes, truth, *market).join(buyers, on=market).group_by("hs")
        producers = selection.filter(role="producer").height / kept.filter(role="producer").height
        mix_rows.append(
            {"Estimate": name}
            | by_family(known, errors.agg(error=weighted), "By tonnes, ")
            | by_family(known, errors.agg(pl.col("error").mean()), "By country, ")
            | {"Producers kept": f"{producers:.2f}"}
        )
        off = scores(mixes).join(scores(truth), on=market).join(buyers, on=market)
        off = off.with_columns(error=(pl.col("score") / pl.col("score_right") - 1).abs())
        by_crop = off.group_by("hs").agg(error=weighted)["error"]
        score_rows.append(
            {
                "Estimate": name,
                f"Median of {off.height:,} markets": f"{off['error'].median():.1%}",
                "90th percentile": f"{off['error'].quantile(0.9):.0%}",
                f"By tonnes, median of {len(by_crop)} crops": f"{by_crop.median():.1%}",
            }
        )
    show("Share of a country's supply that is given to the wrong origin", mix_rows)
    show("Error in the land that a tonne of a country's supply takes", score_rows)


def error_factors(known: Known, modelled: pl.DataFrame) -> None:
    steps = ["Share below 1%", "1-10%", "Above 10%"]
    rows = [
        {"Estimate": basis.replace("_", " ")}
        | {step: f"{low:g} to {high:g}" for step, (low, high) in zip(steps, ranges, strict=True)}
        for basis, ranges in measured_errors(against_truth(known, modelled)).items()
    ]
    show("The true share over the estimated one, for 80% of the estimated tonnes", rows)


def validate_production(data: Path) -> None:
    known = known_production(data)
    modelled = Sample(known).held_out()
    estimates = {
        "Net exports": known.production(),
        "Sector ratios": known.production(ratios=True),
        "Model": known.production(modelled=modelled),
    }
    world_shares(known, estimates)
    markets(known, estimates, land_per_tonne(data, known))
    partial_reports(known, modelled)
    error_factors(known, modelled)
