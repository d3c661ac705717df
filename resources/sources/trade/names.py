"""Commodities and countries in files that give them by name."""

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import polars as pl
from pydantic import TypeAdapter

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion
from tradewind.hs import full_code, normal_hs, span
from tradewind.places import to_iso2

from ...study.keys.trade import Conversion, DataFile
from .columns import hs_codes, refuse
from .fao_items import fao_item

_LABELS = ("item", "item_code", "cpc")
_MEANING = {"item": pl.String, "scope": pl.String, "factor": pl.Float64, "unlike_trade": pl.String}
Meaning = tuple[str, str, float | None, str | None]


@cache
def _usual_names() -> dict[str, Conversion]:
    document = tomllib.loads(Path(__file__).with_name("commodity_names.toml").read_text(encoding="utf-8"))
    names = TypeAdapter(dict[str, Conversion]).validate_python(document)
    return {name.casefold(): to for name, to in names.items()}


def is_coded(entry: DataFile, table: pl.DataFrame) -> bool:
    return bool(table["hs"].count()) and not entry.commodities


def with_scopes(entry: DataFile, table: pl.DataFrame, revision: str, coverage: Coverage) -> pl.DataFrame:
    """Add `scope` (see `hs.reach`), `factor` and `unlike_trade`, by `hs` or else `item`. Other items go.

    `identity` is equal for all spellings of one item.
    """
    if is_coded(entry, table):
        refuse(entry.path, table.filter(pl.col("hs").is_null()), "needs an HS code")
        codes = hs_codes(entry.path, table, normal=full_code)
        return table.drop("hs").with_columns(
            item=codes,
            identity=codes.replace({code: span(code) for code in codes.unique()}),
            factor=pl.lit(None, pl.Float64),
            unlike_trade=pl.lit(None, pl.String),
        ).with_columns(scope="identity")  # fmt: skip
    table = table.with_columns(item=pl.coalesce("item", "hs")).drop("hs")
    labels = table.select(name if name in table else pl.lit(None).alias(name) for name in _LABELS)
    items = labels.drop_nulls("item").unique("item", keep="first", maintain_order=True).rows()
    meanings = _as_the_study_says(entry, items) if entry.commodities else _built_in(items, revision)
    known = pl.DataFrame(list(meanings), _MEANING, orient="row")
    if table.height and not known.height:
        raise InputError(
            entry.path, "needs a column `hs`, or a `commodities` entry in the study for its names"
        )
    if not entry.commodities:
        unknown = labels.join(known, on="item", how="anti").select(
            subject=f"{entry.path.name}: " + pl.col("item")
        )
        reason = "It is a sum of items, or has no built-in HS code, and is left out."
        coverage.add("item without a code", reason, unknown.unique())
    same = {
        name: item.item_code if (item := fao_item(name, code)) else name.casefold() for name, code, _ in items
    }
    identity = pl.col("item").replace_strict(same, default=None, return_dtype=pl.String)
    return table.join(known.with_columns(identity=identity), on="item", maintain_order="left")


def _built_in(items: list[tuple], revision: str) -> Iterator[Meaning]:
    for name, code, _ in items:
        if to := _usual_names().get(name.casefold()):
            yield name, to.hs, to.factor, None
        elif item := fao_item(name, code):
            yield name, item.scope(revision), None, item.unlike_trade or None


def _as_the_study_says(entry: DataFile, items: list[tuple]) -> Iterator[Meaning]:
    taken: dict[str, str] = {}
    for asked, to in (entry.commodities or {}).items():
        if not (names := _answering_to(asked, items)):
            hint = suggestion(asked, [name for name, _, _ in items])
            raise InputError(entry.path, f"has no commodity {asked!r}.{hint}")
        for name in names:
            if (first := taken.setdefault(name, asked)) == asked:
                yield name, to.hs, to.factor, None
            elif (entry.commodities or {})[first] != to:
                raise InputError(
                    entry.path, f"{first!r} and {asked!r} of `commodities` are both its {name!r}"
                )


def _answering_to(asked: str, items: list[tuple]) -> list[str]:
    """By name, else by the file's item or CPC code, else by another edition's name or another spelling."""
    item, code = fao_item(asked), normal_hs(asked)
    return (
        [name for name, _, _ in items if name.casefold() == asked.casefold()]
        or [name for name, *codes in items if asked.lstrip("'") in codes]
        or [name for name, number, _ in items if item and fao_item(name, number) == item]
        or [name for name, _, _ in items if code and normal_hs(name) == code]
    )


def countries_in(table: pl.DataFrame, column: str) -> pl.Series:
    """By the ISO3 column beside `column` where the file has one."""
    return to_iso2(table[f"{column}_iso3"]).fill_null(to_iso2(table[column])).alias(column)


def repeats(table: pl.DataFrame, *sides: str) -> pl.DataFrame:
    """Rows whose item, year and countries an earlier row has, under any names.

    Parts of a country add up: rows that only the ISO3 column puts in it, each under a name of its own.
    """
    key = ["identity", "year", *(f"{side}_place" for side in sides)]
    rows = table.with_columns(
        *(countries_in(table, side).fill_null(table[side]).alias(f"{side}_place") for side in sides),
        *(to_iso2(table[side]).is_not_null().alias(f"{side}_whole") for side in sides),
    )
    parts = [
        pl.when(~pl.col(f"{side}_whole").any().over(key)).then(side).alias(f"{side}_part") for side in sides
    ]
    rows = rows.with_columns(parts).with_columns(
        earlier=pl.col("row").first().over(*key, *(f"{side}_part" for side in sides))
    )
    return rows.filter(~pl.struct(*key, *(f"{side}_part" for side in sides)).is_first_distinct())
