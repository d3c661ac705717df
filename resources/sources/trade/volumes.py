"""Reported production volumes, in gross tonnes."""

from collections.abc import Collection, Sequence
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import total
from tradewind.hs import DEFAULT_REVISION, reach
from tradewind.tables.trade import REPORTED_VOLUMES
from tradewind.trade.headings import Pattern, count_rules, divided_volumes, with_shares

from ...study.keys.trade import VolumeFile
from .columns import refuse
from .names import countries_in, is_coded, repeats, with_scopes
from .quantities import comparable, counted_once, tonnes_per_unit, with_tonnes
from .volume_layouts import read_layout

_PADDY, _MILLED_PER_PADDY = "100610", 0.67


def read_volumes(
    entries: Sequence[VolumeFile],
    commodities: Collection[str],
    coverage: Coverage,
    pattern: Pattern | None = None,
    revision: str = DEFAULT_REVISION,
) -> pl.DataFrame:
    """`revision` is that of the commodities, and `pattern` the trade that divides a heading's volume."""
    tables = [
        _read(entry, commodities, coverage, pattern or Pattern(), revision).with_columns(rank=rank)
        for rank, entry in enumerate(entries, 1)
    ]
    return pl.concat([REPORTED_VOLUMES.empty(), *map(REPORTED_VOLUMES.conform, tables)])


def _read(
    entry: VolumeFile, commodities: Collection[str], coverage: Coverage, pattern: Pattern, revision: str
) -> pl.DataFrame:
    path = entry.path
    rows, publisher = read_layout(path, coverage)
    coded = is_coded(entry, rows)
    rows = with_scopes(entry, rows, revision, coverage)
    rows = comparable(path, _bearing_on(path, rows, commodities, coded, coverage), coverage)
    if publisher == "FAOSTAT":
        rows = _weighed(path, rows, coverage)
    volumes = _by_country(path, rows, coverage)
    if coded:
        volumes = counted_once(path, volumes, ["country", "year"], "tonnes")
    divided = divided_volumes(volumes, commodities, pattern)
    lost = (
        with_shares(volumes, commodities, {})
        .join(divided, on="item", how="anti")
        .select(subject=f"{path.name}: " + pl.col("item"))
    )
    coverage.add("volume not used", "The study's commodities under it have no trade.", lost.unique())
    if not (coded or entry.commodities):
        divided = _milled(path, divided, coverage)
    count_rules(divided, path.name, coverage)
    complete = publisher == "FAOSTAT" if entry.complete is None else entry.complete
    summed = divided.group_by("hs", "year", "country").agg(total("tonnes"))
    return summed.with_columns(source=pl.lit(path.name), complete=complete)


def _bearing_on(
    path: Path, rows: pl.DataFrame, commodities: Collection[str], coded: bool, coverage: Coverage
) -> pl.DataFrame:
    used = set(reach(rows["scope"].unique(), commodities, {})["scope"])
    in_use = pl.col("scope").is_in(list(used))
    unused = rows.filter(~in_use).select(subject=f"{path.name}: " + pl.col("item" if coded else "scope"))
    coverage.add("volume not used", "No commodity of the study is above or under this code.", unused.unique())
    # A code beside the study's still tells how much of their heading is left for them.
    under_used = pl.col("scope").is_in(
        [code for code in rows["scope"].unique() if code.startswith(tuple(used))]
    )
    return rows.filter(under_used if coded else in_use)


def _weighed(path: Path, rows: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """FAOSTAT gives eggs both in tonnes and in thousands."""
    rows = rows.with_columns(is_mass=tonnes_per_unit(rows).is_not_null())
    counted = ~pl.col("is_mass") & pl.col("is_mass").any().over("identity")
    subject = pl.format("{}: {} in {}", pl.lit(path.name), "item", "unit")
    reason = "The item is also given by weight, which is used."
    coverage.add("volume in another unit", reason, rows.filter(counted).select(subject=subject))
    return rows.filter(~counted)


def _by_country(path: Path, rows: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """One row for each scope, country and year: the items of one scope add up."""
    blank = rows.filter(pl.col("volume").is_null()).select(subject=f"{path.name}: " + pl.col("item"))
    coverage.add("volume not given", "The figure is blank, withheld or a range.", blank)
    rows = with_tonnes(path, rows.drop_nulls("volume"))
    refuse(path, rows.filter(pl.col("volume") < 0), "the volume is negative")
    refuse(path, repeats(rows, "country"), "repeats {item} of {country}, which row {earlier} has")
    rows = rows.with_columns(iso2=countries_in(rows, "country"))
    coverage.add(
        "volume of no one country",
        "The name is a region, a province or unknown, so the volume is left out.",
        rows.filter(pl.col("iso2").is_null()).select(
            subject=f"{path.name}: " + pl.col("country"), amount="tonnes"
        ),
        "t",
    )
    items = pl.col("item").unique().sort().str.join(" + ").over("scope")
    placed = rows.drop_nulls("iso2").with_columns(item=items)
    return placed.group_by("scope", "item", "year", country="iso2", maintain_order=True).agg(
        total("tonnes"), pl.col("row").min()
    )


def _milled(path: Path, divided: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """FAOSTAT's rice is paddy, but nearly all trade under the heading is in milled rice."""
    paddy = (pl.col("scope") == _PADDY) & (pl.col("rule") == "part")
    reason = f"Rice is traded milled, so a tonne of paddy counts as {_MILLED_PER_PADDY} t."
    rice = divided.filter(paddy).select(subject=f"{path.name}: " + pl.col("item"), amount="tonnes")
    coverage.add("paddy as milled rice", reason, rice, "t")
    return divided.with_columns(pl.col("tonnes") * pl.when(paddy).then(_MILLED_PER_PADDY).otherwise(1))
