"""Normalization and weighting: `weighted = score / normalization * weight`, summed to a single score."""

import logging
import re
import unicodedata
from dataclasses import dataclass

import polars as pl

from tradewind.errors import TradewindError

SINGLE_SCORE, POINTS = "single score", "Pt"
# In a Brightway project, a category of EF ends in its indicator: "land use: soil quality index".
_INDICATOR = re.compile(
    r": (abiotic depletion potential|accumulated exceedance|comparative toxic unit|fraction of nutrients"
    r"|global warming potential \(GWP100\)|human exposure efficiency|impact on human health"
    r"|ozone depletion potential|soil quality index|tropospheric ozone|user deprivation potential).*"
)


@dataclass(frozen=True)
class WeightingSet:
    name: str
    rows: pl.DataFrame
    """`method`, `category`, `unit`, `normalization` and `weight`. A bar parts the spellings of a text."""
    made_for: str | None = None
    """A pattern for the names of the methods that a published set belongs to."""


@dataclass(frozen=True)
class Weighted:
    name: str
    scores: pl.DataFrame
    """With `normalized` and `weighted`, and for each alternative a last row with the single `score`."""
    notes: list[str]

    def beside(self, scores: pl.DataFrame) -> pl.DataFrame:
        """The categories and further columns of `scores`, and the single scores."""
        key = ["alternative", "category_key"]
        asked = pl.col("category_key").is_in(scores["category_key"].implode()).fill_null(True)
        more = scores.drop("method", "category", "unit", "score")
        return self.scores.filter(asked).join(more, on=key, how="left", maintain_order="left")

    def logged(self) -> pl.DataFrame:
        for note in self.notes:
            logging.getLogger("tradewind").warning("%s", note)
        return self.scores.drop("category_key")


def weigh(scores: pl.DataFrame, weighting: WeightingSet) -> Weighted:
    """`scores` has each `alternative` in all categories. What the set and the store do not share is noted."""
    categories = scores.select("method", "category", "unit", "category_key").unique(maintain_order=True)
    factors, lacking, misfits = [], [], []
    for row in weighting.rows.iter_rows(named=True):
        named = _named(row, categories.to_dicts(), weighting)
        if named and _fits(row["unit"], named["unit"]):
            factors.append((named["category_key"], row["normalization"], row["weight"]))
        elif named:
            misfits.append(f"{named['category']} is in {named['unit']}, not in {_first(row['unit'])}")
        else:
            lacking.append(_first(row["category"]))
    if not factors:
        raise TradewindError(
            f"No category of the store fits the weighting set {weighting.name}. "
            + "; ".join(misfits or [f"It has: {'; '.join(lacking)}"])
        )
    schema = {"category_key": pl.Int32, "normalization": pl.Float64, "weight": pl.Float64}
    used = pl.DataFrame(factors, schema, orient="row")
    if used["category_key"].is_duplicated().any():
        raise TradewindError(f"The weighting set {weighting.name} gives a category twice.")
    normalized = pl.col("score") / pl.col("normalization")
    rows = scores.join(used, on="category_key", how="left", maintain_order="left")
    rows = rows.with_columns(normalized=normalized, weighted=normalized * pl.col("weight"))
    single = (
        rows.drop_nulls("weighted")
        .group_by("alternative", maintain_order=True)
        .agg(score=pl.col("weighted").sum())
        .with_columns(method=pl.lit(weighting.name), category=pl.lit(SINGLE_SCORE), unit=pl.lit(POINTS))
    )
    both = pl.concat([rows.drop("normalization", "weight"), single], how="diagonal").with_row_index("at")
    ordered = both.sort(pl.col("at").min().over("alternative"), "at").drop("at")
    return Weighted(weighting.name, ordered, _notes(weighting, categories, used, lacking, misfits))


def _named(row: dict, categories: list[dict], weighting: WeightingSet) -> dict | None:
    names = set(map(_letters, row["category"].split("|")))
    found = [c for c in categories if _letters(c["category"]) in names]
    found += [
        c for c in categories if c not in found and _letters(_INDICATOR.sub("", c["category"])) in names
    ]
    found = [c for c in found if not row["method"] or _letters(c["method"]) == _letters(row["method"])]
    found = [c for c in found if _is_own(c["method"], weighting)] or found
    if len(found) > 1:
        raise TradewindError(
            f"Several methods have the category {found[0]['category']!r}: "
            f"{', '.join(c['method'] for c in found)}. Give a weighting table with a column `method`."
        )
    return found[0] if found else None


def _notes(
    weighting: WeightingSet,
    categories: pl.DataFrame,
    used: pl.DataFrame,
    lacking: list[str],
    misfits: list[str],
) -> list[str]:
    notes = []
    if lacking or misfits:
        causes = [*misfits, *[f"the store has no {'; '.join(lacking)}"] * bool(lacking)]
        part = f"{used.height} of the {weighting.rows.height} categories of {weighting.name}"
        notes.append(f"The result is partial: it covers {part}, because {'; '.join(causes)}.")
    methods = categories.join(used, on="category_key", how="semi")["method"].unique().sort()
    if foreign := [method for method in methods if not _is_own(method, weighting)]:
        notes.append(
            f"The set {weighting.name} was made for that method's factors, not for {', '.join(foreign)}."
        )
    unweighted = categories.join(
        used.drop_nulls("weight"), on="category_key", how="anti", maintain_order="left"
    )
    if unweighted.height and used["weight"].count():
        notes.append(f"Not in the single score: {'; '.join(unweighted['category'])}.")
    return notes


def _is_own(method: str, weighting: WeightingSet) -> bool:
    return weighting.made_for is None or bool(re.search(weighting.made_for, method))


def _fits(spellings: str | None, unit: str) -> bool:
    """`kg CO2-Eq` is `kg CO2 eq.`, and `MJ, net calorific value` is `MJ`."""

    def stem(text: str) -> str:
        return _letters(re.sub(r"(?i)(eq|,).*", "", text))

    return spellings is None or stem(unit) in map(stem, spellings.split("|"))


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).lower())


def _first(spellings: str) -> str:
    return spellings.partition("|")[0]
