"""Reported production volumes, in gross tonnes."""

from collections.abc import Collection, Sequence

import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import total
from tradewind.tables.trade import REPORTED_VOLUMES

from ...study.keys.trade import VolumeFile
from .columns import refuse
from .names import countries_in, with_commodities
from .volume_layouts import read_layout

_TONNES = dict.fromkeys(("t", "tonne", "tonnes", "metr. t", "metric tons"), 1.0) | {
    "kg": 1e-3, "kilograms": 1e-3, "kt": 1e3, "1000 t": 1e3, "thousand metric tons": 1e3,
    "thousand metric dry tons": 1e3, "million metric tons": 1e6,
}  # fmt: skip
_METAL_CONTENT = r"(?i:content)|\((REO|([A-Z][a-z]?\d*){1,2})\)"


def read_volumes(
    entries: Sequence[VolumeFile], commodities: Collection[str], coverage: Coverage
) -> pl.DataFrame:
    tables = [
        _read(entry, commodities, coverage).with_columns(rank=rank) for rank, entry in enumerate(entries, 1)
    ]
    return pl.concat([REPORTED_VOLUMES.empty(), *map(REPORTED_VOLUMES.conform, tables)])


def _read(entry: VolumeFile, commodities: Collection[str], coverage: Coverage) -> pl.DataFrame:
    path = entry.path
    rows, publisher = read_layout(path, coverage)
    rows = with_commodities(entry, rows)
    in_use = pl.col("hs").is_in(list(commodities))
    unused = rows.filter(~in_use).select(subject=f"{path.name}: " + pl.col("hs")).unique()
    coverage.add("volume not used", "No product of the study has exactly this commodity.", unused)
    rows = rows.filter(in_use)
    blank = rows.filter(pl.col("volume").is_null()).select(subject=f"{path.name}: " + pl.col("item"))
    coverage.add("volume not given", "The figure is blank, withheld or a range.", blank)

    per_unit = (
        pl.col("unit")
        .fill_null("t")
        .str.to_lowercase()
        .replace_strict(_TONNES, default=None, return_dtype=pl.Float64)
    )
    rows = rows.drop_nulls("volume").with_columns(per_unit=per_unit)
    unconverted = rows.filter(pl.col("factor").is_null())
    advice = "; give it a `factor` to gross tonnes in the study's `commodities` entry"
    refuse(path, unconverted.filter(pl.col("per_unit").is_null()), "{item!r} is in {unit!r}" + advice)
    refuse(
        path,
        unconverted.filter(pl.col("item").str.contains(_METAL_CONTENT)),
        "{item!r} is metal content" + advice,
    )
    refuse(path, rows.filter(pl.col("volume") < 0), "the volume is negative")
    repeated = rows.filter(~pl.struct("item", "country", "year").is_first_distinct())
    refuse(path, repeated, "repeats {item} of {country}")

    rows = rows.with_columns(
        iso2=countries_in(rows, "country"),
        tonnes=pl.col("volume") * pl.col("per_unit").fill_null(1) * pl.col("factor").fill_null(1),
    )
    coverage.add(
        "volume of no one country",
        "The name is a group of countries, or unknown, so the volume is left out.",
        rows.filter(pl.col("iso2").is_null()).select(
            subject=f"{path.name}: " + pl.col("country"), amount="tonnes"
        ),
        "t",
    )
    complete = publisher == "FAOSTAT" if entry.complete is None else entry.complete
    summed = rows.drop_nulls("iso2").group_by("hs", "year", country="iso2").agg(total("tonnes"))
    return summed.with_columns(source=pl.lit(path.name), complete=complete)
