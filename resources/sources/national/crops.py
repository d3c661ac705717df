"""Yields, fertiliser and irrigation of the study's crops, by country."""

import tomllib
from functools import cache
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion
from tradewind.national.crop_exchanges import IRRIGATION, NITROGEN, PHOSPHORUS, POTASSIUM
from tradewind.places import to_iso2

from ...files.tabular import Field, read_table
from ...study import Study
from ...study.keys.national import CropSettings
from ..trade.columns import refuse
from ..trade.commodities import working_revision
from ..trade.fao_items import Item, fao_item
from .columns import spelling
from .harvests import read_harvests

_CROP = ["item_code", "country"]
_RATES = {NITROGEN: "Aver_N_rate_kg_ha", PHOSPHORUS: "Aver_P2O5_rate_kg_ha", POTASSIUM: "Aver_K2O_rate_kg_ha"}


def crop_files(crops: CropSettings | None) -> list[Path | None]:
    return [*crops.yields, crops.fertiliser, crops.blue_water] if crops else []


def read_crop_statistics(
    study: Study, crops: CropSettings, traded: pl.DataFrame, makers: pl.DataFrame, coverage: Coverage
) -> pl.DataFrame:
    """As `asked_by_crops` takes them. `traded` has the `hs` of each `product`."""
    statistics = read_harvests(crops.yields, coverage)
    items = [item for code in statistics["item_code"].unique().sort() if (item := fao_item(code))]
    products = _by_code(traded, items, working_revision(study), crops, coverage) | _named(
        study, crops, items, makers
    )
    used = sorted(set(products.values()))
    if crops.fertiliser:
        rates = _for_items(crops.fertiliser, _fertiliser(crops.fertiliser), used, "fertiliser", coverage)
        statistics = statistics.join(rates.select(*_CROP, *_RATES), on=_CROP, how="left")
    if crops.blue_water:
        water = _for_items(crops.blue_water, _blue_water(crops.blue_water), used, "blue_water", coverage)
        statistics = statistics.join(water.select(*_CROP, IRRIGATION), on=_CROP, how="left")
    if not products:
        cause = "no traded product has the HS code of a crop in `yields`; name the crops in `products`"
        raise InputError(study.file, cause, "regionalize.crops")
    codes = pl.DataFrame(
        {"product": list(products), "item_code": [item.item_code for item in products.values()]}
    )
    return codes.join(statistics, on="item_code")


def _by_code(
    traded: pl.DataFrame, items: list[Item], revision: str, crops: CropSettings, coverage: Coverage
) -> dict[str, Item]:
    found = {}
    for product, hs in traded.select("product", "hs").iter_rows():
        fitting = [
            item for item in items
            if any(hs.startswith(code) or code.startswith(hs) for code in item.scope(revision).split())
        ]  # fmt: skip
        if len(fitting) == 1:
            found[product] = fitting[0]
        elif fitting and spelling(product, crops.products) is None:
            reason = "Its HS code stands for several crops, so it is not adjusted; name one in `products`."
            coverage.add_one("crop not identified", reason, product)
    return found


def _named(study: Study, crops: CropSettings, items: list[Item], makers: pl.DataFrame) -> dict[str, Item]:
    found, known, key = {}, set(makers["product"]), "regionalize.crops.products"
    for text, name in crops.products.items():
        if (product := spelling(text, known)) is None:
            raise InputError(study.file, f"no process makes {text!r}.{suggestion(text, known)}", key)
        if (item := fao_item(name)) is None or item not in items:
            names = [spelt for each in items for spelt in each.names.split("|")]
            raise InputError(study.file, f"`yields` has no crop {name!r}.{suggestion(name, names)}", key)
        found[product] = item
    return found


def _for_items(
    path: Path, rows: pl.DataFrame, items: list[Item], source: str, coverage: Coverage
) -> pl.DataFrame:
    """Adds `item_code` by `crop`, which is the item's own name or else that of its group in the `source`."""
    listed = rows["crop"].unique().sort().to_list()
    pairs = []
    for item in items:
        groups = _groups()[source]
        group = groups.get(
            max((code for code in groups if item.hs.startswith(code)), key=len, default=""), ""
        )
        crops = [crop for crop in listed if fao_item(crop) == item] or [spelling(group, listed)]
        pairs += [(crop, item.item_code) for crop in crops]
    codes = pl.DataFrame(pairs, dict.fromkeys(("crop", "item_code"), pl.String), orient="row")
    rows = rows.join(codes, on="crop", maintain_order="left")
    coverage.add(
        "crop statistic of no one country",
        "The place is a region, a former country or unknown, so its figure is left out.",
        rows.filter(pl.col("country").is_null()).select(subject=f"{path.name}: " + pl.col("place")),
    )
    rows = rows.drop_nulls("country")
    refuse(path, rows.filter(~pl.struct(_CROP).is_first_distinct()), "repeats {crop} of {place}")
    return rows


def _fertiliser(path: Path) -> pl.DataFrame:
    """Earlier reports are up to thirty years old, and group their crops in other ways."""
    fields = [
        Field("crop", aliases=("item",)),
        Field("country", blank=True, aliases=("location",)),
        Field("ISO3_code", required=False, blank=True, aliases=("iso3",)),
        Field("FUBC_report_number", "integer", required=False),
        *(
            Field(heading, "number", required=name == NITROGEN, blank=True)
            for name, heading in _RATES.items()
        ),
    ]
    report = pl.col("FUBC_report_number")
    table = read_table(path, fields).filter(report.eq_missing(report.max()))
    table = table.rename({heading: name for name, heading in _RATES.items()})
    refuse(path, table.filter(pl.min_horizontal(list(_RATES)) < 0), "a rate is negative")
    return table.with_columns(
        place="country", country=to_iso2(table["ISO3_code"]).fill_null(to_iso2(table["country"]))
    )


def _blue_water(path: Path) -> pl.DataFrame:
    fields = [
        Field("crop", aliases=("item", "spam_crop")),
        Field("country", required=False, blank=True, aliases=("iso3", "iso2", "location")),
        Field("fips", required=False, blank=True),
        Field("blue_m3_per_t", "number", blank=True),
    ]
    table = read_table(path, fields).rename({"blue_m3_per_t": IRRIGATION})
    table = table.with_columns(place=pl.coalesce("country", "fips"))
    refuse(path, table.filter(pl.col("place").is_null()), "needs a `country`, or a `fips` code")
    refuse(path, table.filter(pl.col(IRRIGATION) < 0), "the volume is negative")
    # These look like ISO codes and are not: CH is China, and AS Australia.
    by_fips = table["fips"].replace_strict(_fips(), default=None, return_dtype=pl.String)
    return table.with_columns(country=to_iso2(table["country"]).fill_null(by_fips))


@cache
def _groups() -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_name("crop_groups.toml").read_text(encoding="utf-8"))


def _fips() -> dict[str, str]:
    pairs = tomllib.loads(Path(__file__).with_name("fips.toml").read_text(encoding="utf-8"))["pairs"]
    return {pair[:2]: pair[3:] for pair in pairs.split()}
