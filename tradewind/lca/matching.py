"""Matching a method's factors to an inventory's flows."""

from collections.abc import Collection
from itertools import product

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.lca.characterize import locate_factors
from tradewind.lca.compartments import compartment_key, lineage
from tradewind.lca.factor_units import UNIT_COLUMNS, per_own_unit
from tradewind.places.geography import Geography
from tradewind.places.in_names import named_places
from tradewind.tables.impact import CATEGORIES, FACTORS

FACTOR_ROWS = pl.Schema(
    dict.fromkeys(
        ("method", "category", "unit", "flow_id", "flow", "compartment", "location", "flow_unit"), pl.String()
    )
    | {"factor": pl.Float64(), "row": pl.Int64()}
)
_CATEGORY = ["method", "category"]
_KEYS = pl.Schema(
    dict.fromkeys(("flow_id", "name_key", "compartment_key"), pl.String())
    | {"way": pl.Int32(), "from_parent": pl.Boolean()}
)


def pair_flows(
    rows: pl.DataFrame, flows: pl.DataFrame, *, parents: bool = False, by_id_alone: Collection[str] = ()
) -> pl.DataFrame:
    """The rows that fit each flow best in each category, with that flow's `flow_id`.

    They fit by id, else by name and compartment, else by name and a compartment's `parents`, else by a name
    without a compartment. A name that ends in a place is then tried without it. The flows `by_id_alone`
    fit no name.
    """
    compartments = rows.select("compartment").unique().with_columns(compartment_key=compartment_key())
    rows = rows.join(compartments, on="compartment", how="left").with_columns(
        id_key=pl.col("flow_id").str.to_lowercase(), name_key=pl.col("flow").str.to_lowercase()
    )
    ids = flows.select(
        "flow_id", id_key=pl.col("flow_id").str.to_lowercase(), way=pl.lit(0, pl.Int32), from_parent=False
    )
    rows = rows.drop("flow_id")
    named = rows.filter(pl.col("compartment").is_not_null() | pl.col("id_key").is_null())
    names = _name_keys(flows.filter(~pl.col("flow_id").is_in(list(by_id_alone))), parents)
    by_name = named.join(names, on=["name_key", "compartment_key"], nulls_equal=True)
    paired = pl.concat([rows.join(ids, on="id_key"), by_name])
    return paired.filter(pl.col("way") == pl.col("way").min().over(*_CATEGORY, "flow_id"))


def _name_keys(flows: pl.DataFrame, parents: bool) -> pl.DataFrame:
    substances = dict(named_places(flows["name"]).select("name", "substance").iter_rows())
    keys = []
    for flow_id, name, own in flows.select("flow_id", "name", compartment_key()).iter_rows():
        compartments = [*(lineage(own) if parents else [own]), None]
        tries = product(filter(None, (name, substances.get(name))), compartments)
        keys += [
            (flow_id, text.lower(), key, way, key not in (own, None))
            for way, (text, key) in enumerate(tries, 1)
        ]
    return pl.DataFrame(keys, _KEYS, orient="row")


def match_flows(
    rows: pl.DataFrame,
    flows: pl.DataFrame,
    source: str,
    coverage: Coverage,
    *,
    parents: bool = False,
    by_id_alone: Collection[str] = (),
) -> pl.DataFrame:
    """Each flow's factors, from the rows that `pair_flows` finds.

    A factor is converted from its `flow_unit` to the flow's `unit`. `flows` may have a `scale`, which takes
    the place of that conversion.
    """
    about = flows.select(
        "flow_id",
        scale=pl.col("scale") if "scale" in flows.columns else pl.lit(None, pl.Float64),
        flow_name="name",
        own_unit="unit",
        subject=pl.format("{} ({})", "name", "compartment"),
    )
    paired = pair_flows(rows, flows, parents=parents, by_id_alone=by_id_alone).join(about, on="flow_id")
    coverage.add(
        "factor of the parent compartment",
        "A category has no factor for the flow's own compartment, and the study asks for its parent's.",
        paired.filter("from_parent").unique([*_CATEGORY, "flow_id"]).select("subject"),
    )
    key = [*_CATEGORY, "flow_id", "location"]
    best = paired.select(*key, "row", "factor", *UNIT_COLUMNS)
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


def at_named_places(factors: pl.DataFrame, flows: pl.DataFrame, geography: Geography) -> pl.DataFrame:
    """The `factors`, in which the default of a flow such as `Water, river, ES` is its place's factor."""
    places = flows.join(named_places(flows["name"]), on="name").select("flow_id", location="place")
    if places.is_empty():
        return factors
    defaults = locate_factors(places, factors, geography).filter(pl.col("rule") != "none")
    defaults = FACTORS.conform(defaults.with_columns(location=None))
    kept = factors.join(defaults, on=["category_key", "flow_id", "location"], how="anti", nulls_equal=True)
    return FACTORS.arrange(pl.concat([kept, defaults]))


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
