"""Tables of normalization and weighting factors.

EF 3.1's normalization is the world's impact per person in 2010 (Andreasi Bassi et al. 2023, JRC130796,
doi:10.2760/798894), and its weights are those of Sala, Cerutti and Pant 2018.
"""

import re
from pathlib import Path

import polars as pl

from tradewind.errors import InputError
from tradewind.lca.weighting import WeightingSet

from ..files.paths import expanded
from ..files.tabular import Field, read_table

_EF31 = r"(?i)\b(EF|Environmental Footprint)[ _-]?v?3[._]?1"
_FIELDS = [
    Field("method", required=False, blank=True),
    Field("category"),
    Field("unit", required=False, blank=True),
    Field("normalization", "number", aliases=("normalisation",)),
    Field("weight", "share", required=False, blank=True, aliases=("weighting",)),
]


def read_weighting(name: Path | str) -> WeightingSet:
    file = expanded(name)
    if not file.is_file():
        if not re.fullmatch(_EF31, str(name)):
            raise InputError(name, "is neither a file nor the built-in weighting set, 'EF 3.1'")
        return WeightingSet(
            "EF 3.1", read_table(Path(__file__).with_name("ef31_weighting.csv"), _FIELDS), _EF31
        )
    rows = read_table(file, _FIELDS)
    for row in rows.filter((pl.col("normalization") <= 0) | (pl.col("weight") < 0))["row"].head(1):
        raise InputError(file, "a normalization must be above 0, and a weight at least 0", f"row {row}")
    return WeightingSet(file.name, rows)
