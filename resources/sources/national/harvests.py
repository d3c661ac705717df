"""Area and output of crops, from FAOSTAT or from plain tables."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from tradewind import units
from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.frames import total
from tradewind.places import to_iso2

from ...files.tabular import Field, read_table
from ..trade.columns import refuse
from ..trade.fao_items import fao_item
from ..trade.volume_layouts import is_faostat, read_faostat

_YEARS = 5
_HARVEST = ["item_code", "country", "year"]
_ELEMENTS = {"Area harvested": ("hectares", "ha"), "Production": ("tonnes", "t")}
_FIELDS = (
    Field("item", aliases=("crop",)),
    Field("item_code", required=False, blank=True, aliases=("fao_item_code",)),
    Field("country", aliases=("location", "iso2", "iso3"), blank=True),
    Field("country_iso3", required=False, blank=True, aliases=("iso3",)),
    Field("year", "integer", required=False),
    Field("hectares", "number", required=False, blank=True),
    Field("tonnes", "number", required=False, blank=True, aliases=("production_t",)),
)


def read_harvests(paths: Sequence[Path], coverage: Coverage) -> pl.DataFrame:
    """Yearly `hectares` and `tonnes` by `item_code` and `country`, over each item's last years with both."""
    rows = pl.concat(_read(path, coverage) for path in paths)
    rows = rows.unique([*_HARVEST, "quantity"], keep="first").filter(pl.col("value") > 0)
    area, output = (
        rows.filter(quantity=name).select(*_HARVEST, pl.col("value").alias(name))
        for name in ("hectares", "tonnes")
    )
    both = area.join(output, on=_HARVEST)
    if both.is_empty():
        raise InputError(paths[0], "no crop has both its hectares and its tonnes for one country and year")
    recent = both.filter(pl.col("year") > pl.col("year").max().over("item_code") - _YEARS)
    return recent.group_by("item_code", "country").agg(
        total(name) / pl.len() for name in ("hectares", "tonnes")
    )


def _read(path: Path, coverage: Coverage) -> pl.DataFrame:
    rows = (_faostat(path) if is_faostat(path) else _plain(path, coverage)).drop_nulls("value")
    refuse(path, rows.filter(pl.col("value") < 0), "the {quantity} are negative")
    items = rows.select("item", "item_code").unique()
    codes = [item.item_code if (item := fao_item(*pair)) else None for pair in items.iter_rows()]
    rows = rows.join(
        items.with_columns(code=pl.Series(codes, dtype=pl.String)),
        on=items.columns,
        nulls_equal=True,
        maintain_order="left",
    )
    # Where a table has codes, a row without one is a sum of countries, such as China with Taiwan.
    places = to_iso2(rows["country_iso3" if rows["country_iso3"].count() else "country"])
    rows = rows.with_columns(pl.col("year").fill_null(0), item_code="code", place=places)
    subject = pl.format(
        "{}: {}", pl.lit(path.name), pl.when(pl.col("code").is_null()).then("item").otherwise("country")
    )
    coverage.add(
        "harvest not used",
        "The item is none of FAOSTAT's single crops, or the place is no one country.",
        rows.filter(pl.col("code").is_null() | pl.col("place").is_null()).select(subject=subject),
    )
    rows = rows.drop_nulls(["code", "place"])
    # Parts of a country add up, but not two of its names.
    named = to_iso2(rows["country"]).fill_null(rows["country"])
    repeated = ~pl.struct("item_code", named, "year", "quantity").is_first_distinct()
    refuse(path, rows.filter(repeated), "repeats {item} of {country}")
    return rows.group_by("item_code", "year", "quantity", country="place").agg(total("value"))


def _faostat(path: Path) -> pl.DataFrame:
    rows = read_faostat(path, list(_ELEMENTS))
    # What does not convert is no crop: eggs are also counted in thousands.
    return pl.concat(
        rows.filter(element=element).with_columns(
            quantity=pl.lit(name), value=pl.col("volume") * units.measured_in("unit", unit)
        )
        for element, (name, unit) in _ELEMENTS.items()
    )


def _plain(path: Path, coverage: Coverage) -> pl.DataFrame:
    table = read_table(path, _FIELDS, coverage=coverage)
    if not table["hectares"].count() + table["tonnes"].count():
        raise InputError(path, "needs figures in a column `hectares` or `tonnes`")
    quantities = ["hectares", "tonnes"]
    labels = [name for name in table.columns if name not in quantities]
    return table.unpivot(quantities, index=labels, variable_name="quantity")
