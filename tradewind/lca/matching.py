"""Matching a method's factors to an inventory's flows."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.lca.factor_units import UNIT_COLUMNS, per_own_unit
from tradewind.tables.impact import CATEGORIES, FACTORS

FACTOR_ROWS = pl.Schema(
    dict.fromkeys(
        ("method", "category", "unit", "flow_id", "flow", "compartment", "location", "flow_unit"), pl.String()
    )
    | {"factor": pl.Float64(), "row": pl.Int64()}
)
_CATEGORY = ["method", "category"]


def match_flows(rows: pl.DataFrame, flows: pl.DataFrame, source: str, coverage: Coverage) -> pl.DataFrame:
    """Each flow's factors: by its id, else by name and compartment, else by a name without a compartment.

    A factor is converted from its `flow_unit` to the flow's `unit`. `flows` may have a `scale`, which takes
    the place of that conversion.
    """
    flows = flows.select(
        "flow_id",
        id_key=pl.col("flow_id").str.to_lowercase(),
        name_key=pl.col("name").str.to_lowercase(),
        place_key=compartment_key(),
        scale=pl.col("scale") if "scale" in flows.columns else pl.lit(None, pl.Float64),
        flow_name="name",
        own_unit="unit",
    )
    rows = rows.rename({"flow_id": "id_key"}).with_columns(
        pl.col("id_key").str.to_lowercase(), name_key=pl.col("flow").str.to_lowercase()
    )
    compartments = rows.select("compartment").unique().with_columns(place_key=compartment_key())
    rows = rows.join(compartments, on="compartment", how="left")
    anywhere = rows.filter(pl.col("compartment").is_null(), pl.col("id_key").is_null())
    ways = [(rows, ["id_key"]), (rows, ["name_key", "place_key"]), (anywhere, ["name_key"])]
    key = [*_CATEGORY, "flow_id", "location"]
    matched = pl.concat(
        some.join(flows, on=on).select(*key, "row", "factor", *UNIT_COLUMNS, way=way)
        for way, (some, on) in enumerate(ways)
    )
    best = matched.filter(pl.col("way") == pl.col("way").min().over(*_CATEGORY, "flow_id"))
    # The same factor in two units differs in its last digits once converted.
    converted = per_own_unit(best, source, coverage).with_columns(rounded=pl.col("factor").round_sig_figs(12))
    distinct = converted.sort("row").unique([*key, "rounded"], keep="first", maintain_order=True)
    for clash in distinct.filter(~pl.struct(key).is_first_distinct()).head(1).iter_rows(named=True):
        cause = "gives the flow {flow_id} a second, different factor in {category!r}".format(**clash)
        raise InputError(
            source,
            cause + f" at {clash['location']}" * bool(clash["location"]),
            clash["row"] and f"row {clash['row']}",
        )
    return distinct.select(*key, "factor")


def numbered(categories: pl.DataFrame, factors: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The `categories` and `factors` tables."""
    categories = categories.sort(_CATEGORY).with_columns(category_key=pl.int_range(pl.len()))
    return CATEGORIES.conform(categories), FACTORS.arrange(factors.join(categories, on=_CATEGORY))


def count_unmatched(
    categories: pl.DataFrame,
    factors: pl.DataFrame,
    flows: pl.DataFrame,
    emissions: pl.DataFrame,
    coverage: Coverage,
) -> None:
    named = flows.select("flow_id", subject=pl.format("{} ({})", "name", "compartment"))
    coverage.add(
        "flow without a factor",
        "No category of the study characterizes it, so its exchanges count for nothing.",
        emissions.select("flow_id")
        .join(factors, on="flow_id", how="anti")
        .join(named, on="flow_id")
        .select("subject"),
    )
    coverage.add(
        "category without a flow",
        "None of its factors fits a flow of the inventory, so all its scores are 0.",
        categories.join(factors, on="category_key", how="anti").select(
            subject=pl.format("{}: {}", *_CATEGORY)
        ),
    )


def compartment_key() -> pl.Expr:
    """`Air/unspecified`, `emission::air` and `air` are one compartment."""
    parts = pl.col("compartment").str.to_lowercase().str.replace_all(r"\s*(::|/|\|)\s*", "::")
    return parts.str.replace(r"(::unspecified|::)$", "").str.replace(r"^emission::", "")
