"""How good the estimates are, on real data. Prints the tables of docs/validation.md.

python -m benchmarks.validation DATA     # the folder that examples/uslci reads
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

import tradewind
from tradewind.coverage import Coverage
from tradewind.resources.sources.trade.baci.release import Release
from tradewind.resources.sources.trade.baci.year import read_year
from tradewind.resources.sources.trade.bilateral import read_bilateral, years_table
from tradewind.resources.sources.trade.volumes import read_volumes
from tradewind.resources.store import open_snapshot
from tradewind.resources.study.keys.trade import DataFile, VolumeFile
from tradewind.tables.trade import DOMESTIC_USE_RATIOS, REPORTED_VOLUMES
from tradewind.trade.flows import FLOW, net_exports, screened
from tradewind.trade.production import estimate_production
from tradewind.trade.screening import quantity_changes

STUDY = Path(__file__).parents[1] / "examples" / "uslci"
GROUPS = {
    "Bauxite": ["260600"],
    "Coal": ["2701", "2702"],
    "Oil": ["270900"],
    "Industrial minerals": ["250310", "250700", "250810", "251110", "251200", "252010", "252400", "252910"],
    "Crops": ["1001", "1005", "1201"],
}
SETTINGS = [
    "regionalize.cutoff=0.99",
    "regionalize.cutoff=0.75",
    "regionalize.cutoff=0.9",
    "regionalize.cutoff=1",
    "trade.screening=false",
    "trade.reexports=trace",
    "freight.method=routes",
]


def show(title: str, rows: list[dict]) -> None:
    print(f"\n{title}\n")
    for cells in (rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)):
        print(f"| {' | '.join(map(str, cells))} |")


def baci(data: Path, codes: set[str], years: range) -> pl.DataFrame:
    release = Release.at(data / "trade" / "baci")
    return pl.concat(read_year(release, year, codes, Coverage()) for year in years)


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


def misplaced(estimate: pl.DataFrame, truth: pl.DataFrame) -> pl.DataFrame:
    """By commodity, the part of world production that is put in the wrong country."""
    share = pl.col("tonnes") / pl.col("tonnes").sum().over("hs")
    sides = [side.select("hs", "country", share=share * sign) for side, sign in ((estimate, 1), (truth, -1))]
    return (
        pl.concat(sides).group_by("hs", "country").sum().group_by("hs").agg(pl.col("share").abs().sum() / 2)
    )


def production_shares(data: Path) -> None:
    codes = {code for group in GROUPS.values() for code in group}
    crops = read_bilateral(
        [DataFile(path=data / "trade/faostat/crop_trade_2018_2022.csv.gz")], codes, None, Coverage()
    )[0]
    flows = pl.concat([baci(data, codes, range(2018, 2023)), crops])
    files = ("production/world_mining_data_2018_2024.csv", "faostat/crop_production_2018_2022.csv")
    reported = read_volumes(
        [VolumeFile(path=data / "trade" / name, complete=True) for name in files], codes, Coverage()
    )
    clean = screened(flows, quantity_changes(flows))
    early, late = [2018, 2019], [2021, 2022]
    no_volumes, no_ratios = REPORTED_VOLUMES.empty(), DOMESTIC_USE_RATIOS.empty()

    def estimate(
        trade: pl.DataFrame, years: list[int], volumes: pl.DataFrame, ratios: pl.DataFrame
    ) -> pl.DataFrame:
        exports = net_exports(trade.filter(pl.col("year").is_in(years)))
        return estimate_production(exports, years_table(codes, years, ""), volumes, ratios, Coverage())

    known = estimate(clean, early, reported, no_ratios)
    own = known.select("hs", "country", ratio=pl.col("domestic_tonnes") / pl.col("tonnes"), source=pl.lit(""))
    others = own.join(own.select(held_out="hs").unique(), how="cross").filter(
        pl.col("hs") != pl.col("held_out")
    )
    borrowed = others.group_by("country", hs="held_out").agg(pl.col("ratio").median(), source=pl.lit(""))
    estimates = {
        "Net exports, unscreened": estimate(flows.drop_nulls("tonnes"), late, no_volumes, no_ratios),
        "Net exports": estimate(clean, late, no_volumes, no_ratios),
        "Ratios of the other commodities": estimate(clean, late, no_volumes, borrowed),
        "Own ratios of 2018-19": estimate(clean, late, no_volumes, own),
        "Volumes of 2019": estimate(clean, late, reported.filter(pl.col("year").is_in(early)), no_ratios),
    }
    truth = reported.filter(pl.col("year").is_in(late)).group_by("hs", "country").agg(pl.col("tonnes").sum())
    errors = {name: misplaced(made, truth) for name, made in estimates.items()}
    rows = [
        {"Commodities": group}
        | {name: f"{e.filter(pl.col('hs').is_in(members))['share'].mean():.0%}" for name, e in errors.items()}
        for group, members in GROUPS.items()
    ]
    show("Share of world production of 2021-22 that is put in the wrong country", rows)


def settings() -> None:
    markets = """
        SELECT process_id, score FROM scores JOIN processes USING (process_id)
        WHERE category = 'climate change' AND kind = 'consumption_market' AND location <> 'RoW'
    """
    origins = """
        SELECT hs, origin, tonnes / sum(tonnes) OVER (PARTITION BY hs) AS share,
            sum(tonnes) OVER (PARTITION BY hs) AS total
        FROM supply WHERE (hs, consumer) IN (('760110', 'NL'), ('2711', 'BE'))
        QUALIFY rank() OVER (PARTITION BY hs ORDER BY tonnes DESC) <= 5
        ORDER BY hs, share DESC
    """
    rows, mixes, base = [], [], None
    with tempfile.TemporaryDirectory() as store:
        for setting in SETTINGS:
            tradewind.run(STUDY, store, overrides=[setting], select="scores")
            with open_snapshot(store, unfinished=True) as snapshot:
                scores, size = snapshot.sql(markets), snapshot.sql("SELECT count(*) FROM processes").item()
                if base is None or "trace" in setting:
                    mixes += [describe_mix(setting, mix) for mix in snapshot.sql(origins).partition_by("hs")]
            base = scores if base is None else base
            change = (
                scores.join(base, on="process_id")
                .select((pl.col("score") / pl.col("score_right") - 1).abs())
                .to_series()
            )
            moved = {
                "Median change": change.median(),
                "95th percentile": change.quantile(0.95),
                "Largest": change.max(),
            }
            rows.append(
                {"Setting": f"`{setting}`", "Processes": f"{size:,}"}
                | {k: f"{v:.1%}" for k, v in moved.items()}
            )
    show("Climate scores of the national consumption markets of examples/uslci, against the defaults", rows)
    show("Aluminium (760110) in the Netherlands, and gas (2711) in Belgium", mixes)


def describe_mix(setting: str, mix: pl.DataFrame) -> dict:
    largest = ", ".join(
        f"{origin} {share:.0%}" for origin, share in mix.select("origin", "share").iter_rows()
    )
    method = "trace" if "trace" in setting else "top-exporters"
    return {
        "Commodity": mix["hs"][0],
        "Method": method,
        "Supply, Mt": f"{mix['total'][0] / 1e6:.2f}",
        "Largest origins": largest,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    data = parser.parse_args().data.resolve()
    production_shares(data)
    screening(data)
    settings()


if __name__ == "__main__":
    main()
