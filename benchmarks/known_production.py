"""Commodities of which both world trade and each country's output are known."""

from pathlib import Path
from typing import NamedTuple

import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import sums_by
from tradewind.places.countries import to_iso2
from tradewind.resources.sources.trade.baci.release import Release
from tradewind.resources.sources.trade.baci.year import read_year
from tradewind.tables.trade import DOMESTIC_USE_RATIOS, REPORTED_VOLUMES
from tradewind.trade.flows import FLOW, mean_imports, net_exports, screened, yearly_mean
from tradewind.trade.production import estimate_production
from tradewind.trade.screening import quantity_changes

# World Mining Data gives the others as metal or oxide content, or in another form than is traded.
_GROSS_WEIGHT = [
    "Aluminium", "Asbestos", "Baryte", "Bauxite", "Bentonite", "Cadmium", "Coking Coal", "Diatomite",
    "Feldspar", "Fluorspar", "Graphite", "Gypsum and Anhydrite", "Kaolin (China-Clay)", "Magnesite",
    "Petroleum", "Steam Coal", "Sulfur (elementar & industrial)", "Zircon",
]  # fmt: skip
_SECTORS = {
    "C10T12": ("02",), "B05": ("2701", "2702"), "B06": ("2709", "2711"), "B07": ("26",), "B08": ("25",),
    "C20": ("28",), "C24A": ("72",), "C24B": ("71", "76", "81"),
}  # fmt: skip


class Known(NamedTuple):
    """`hs` is the commodity's code, a space and its name, since farm items can share a code."""

    imports: pl.DataFrame
    net_exports: pl.DataFrame
    years: pl.DataFrame
    output: pl.DataFrame
    commodities: pl.DataFrame
    """The `family` of each, and whether its output is `weighed` as its trade is."""
    sector_ratios: pl.DataFrame

    @property
    def mean_net_exports(self) -> pl.DataFrame:
        return yearly_mean(self.net_exports, self.years, ["hs", "country"], "tonnes")

    def production(
        self,
        *,
        volumes: pl.DataFrame | None = None,
        complete: bool = False,
        ratios: bool = False,
        modelled: pl.DataFrame | None = None,
    ) -> pl.DataFrame:
        """As a build would have it from these inputs."""
        reported = self.output.clear() if volumes is None else volumes
        return estimate_production(
            self.net_exports,
            self.years,
            REPORTED_VOLUMES.conform(reported.with_columns(source=pl.lit(""), rank=1, complete=complete)),
            self.sector_ratios if ratios else DOMESTIC_USE_RATIOS.empty(),
            Coverage(),
            capped=True,
            modelled=modelled,
        )


def baci(data: Path, codes: set[str], years: range) -> pl.DataFrame:
    release = Release.at(data / "trade" / "baci")
    return pl.concat(read_year(release, year, codes, Coverage()) for year in years)


def show(title: str, rows: list[dict]) -> None:
    print(f"\n{title}\n")
    for cells in (rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)):
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


def text_table(path: Path) -> pl.DataFrame:
    return pl.read_csv(path, infer_schema=False)


def known_production(data: Path) -> Known:
    flows, output = (pl.concat(parts) for parts in zip(_farm(data), _minerals(data), strict=True))
    output = output.drop_nulls().filter(pl.col("tonnes") > 0).join(flows, on="hs", how="semi")
    flows = flows.drop_nulls().filter(pl.col("tonnes") > 0, pl.col("exporter") != pl.col("importer"))
    flows = sums_by(flows.join(output, on="hs", how="semi"), FLOW, "tonnes")
    years = flows.select("hs", "year").unique().sort("hs", "year")
    imports = mean_imports(flows, years)
    return Known(
        imports,
        net_exports(flows),
        years,
        sums_by(output, ["hs", "country"], "tonnes"),
        output.select("hs", "family", "weighed").unique().sort("hs"),
        _sector_ratios(data, imports.select("hs", country="origin").unique()),
    )


def _sector_ratios(data: Path, exporters: pl.DataFrame) -> pl.DataFrame:
    """The share of a sector's sales to industry that stays at home. Unlisted countries take the median."""
    sales = text_table(data / "national/oecd_icio_2022_output.csv.gz")
    home, abroad = (
        pl.col(f"sold_to_{side}_industries_musd").cast(pl.Float64) for side in ("home", "foreign")
    )
    ratios = sales.select(
        "iso3", "sector", country=to_iso2(sales["iso3"]), ratio=(home / (home + abroad)).fill_nan(None)
    )
    sectors = {
        hs: next((s for s, codes in _SECTORS.items() if hs.startswith(codes)), "A01")
        for hs in exporters["hs"]
    }
    found = (
        exporters.with_columns(sector=pl.col("hs").replace_strict(sectors))
        .join(ratios, on=["country", "sector"], how="left")
        .join(ratios.group_by("sector").agg(rest=pl.col("ratio").median()), on="sector")
    )
    return DOMESTIC_USE_RATIOS.conform(
        found.with_columns(ratio=pl.coalesce("ratio", "rest"), source=pl.lit("ICIO"))
    )


def _farm(data: Path) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Trade of 2019-2021, and output of 2020 or, for livestock products, of 2017."""
    items = text_table(data / "national/faostat_items.csv.gz")
    code = pl.coalesce("hs12", "hs17_via_cpc").str.head(6)
    items = items.select("item", "fao_item_code", hs=pl.concat_str(code, "item", separator=" "))
    trade = text_table(data / "national/faostat_trade_2019_2021.csv.gz").join(items, on="item")
    flows = trade.select(
        "hs",
        pl.col("year").cast(pl.Int64),
        to_iso2(trade["exporter"]).alias("exporter"),
        to_iso2(trade["importer"]).alias("importer"),
        pl.col("tonnes").cast(pl.Float64),
    )
    made = text_table(data / "national/faostat_crops_livestock.csv.gz").join(items, on="fao_item_code")
    made = made.filter(pl.col("year") == pl.col("year").max().over("hs"))
    return flows, made.select(
        "hs",
        pl.col("tonnes").cast(pl.Float64),
        country=to_iso2(made["iso3"]),
        family=pl.lit("farm"),
        weighed=True,
    )


def _minerals(data: Path) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Trade and output of 2020-2024."""
    years = range(2020, 2025)
    codes = text_table(data / "trade/production/world_mining_data_to_hs92.csv")
    codes = codes.select("commodity", code="hs92", hs=pl.concat_str("hs92", "commodity", separator=" "))
    trade = baci(data, set(codes["code"].filter(codes["code"].str.contains(r"^\d"))), years)
    flows = screened(trade, quantity_changes(trade)).rename({"hs": "code"}).join(codes, on="code")
    made = text_table(data / "trade/production/world_mining_data_2018_2024.csv").join(codes, on="commodity")
    made = made.filter(pl.col("year").cast(pl.Int64).is_in(years))
    return flows.select(*FLOW, "tonnes"), made.select(
        "hs",
        tonnes=pl.col("production").cast(pl.Float64) / len(years),
        country=to_iso2(made["iso3"]),
        family=pl.lit("mineral"),
        weighed=pl.col("commodity").is_in(_GROSS_WEIGHT),
    )
