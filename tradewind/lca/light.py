"""Processes of one step, which hold their stored scores in place of a supply chain."""

from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import NamedTuple, Self

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import sparse

from tradewind.errors import TradewindError, suggestion
from tradewind.frames import share_of
from tradewind.lca.characterize import factor_matrix
from tradewind.lca.extract import Extract, flows_by_place
from tradewind.lca.finder import Finder, why_unscored
from tradewind.places import place_code
from tradewind.regionalize.ids import with_ids

NATIONAL_MIX = "national_mix"
INDICATOR = "inventory indicator"
_SHARING_A_FLOW = 250
_COLUMNS = ("process_id", "name", "product", "location", "unit", "kind", "template_id", "output_amount")


@dataclass(frozen=True)
class Light:
    processes: pl.DataFrame
    """`output_amount` is 1, or -1 for a treatment of waste."""
    categories: pl.DataFrame
    scores: NDArray[np.float64]
    """Per unit of product: a row for each process, and a column for each category."""

    def only(self, keep: pl.Series) -> "Light":
        return Light(self.processes.filter(keep), self.categories, self.scores[keep.to_numpy()])


def with_national_mixes(
    processes: pl.DataFrame, routes: pl.DataFrame, categories: pl.DataFrame, scores: NDArray[np.float64]
) -> Light:
    """Every process, and the mix of routes of each country that makes a product in several ways."""
    place = ["product", "location"]
    members = (
        processes.filter(kind="production")
        .join(routes.select(*place, "name", "share"), on=[*place, "name"])
        .filter(pl.len().over(place) > 1, pl.col("share").sum().over(place) > 0)
        .with_columns(share=share_of("share", *place))
        .sort(*place, "name")
    )
    is_first = pl.struct(place).is_first_distinct()
    mixes = members.filter(is_first).with_columns(
        kind=pl.lit(NATIONAL_MIX),
        name=pl.format("national production mix for {}", "product"),
        template_id=pl.lit(None, pl.String),
    )
    rows = members.select(is_first.cum_sum() - 1).to_series().to_numpy()
    shares = sparse.csr_array(
        (members["share"].to_numpy(), (rows, members["process_key"].to_numpy())),
        shape=(mixes.height, processes.height),
    )
    every = pl.concat([processes.select(_COLUMNS), with_ids(mixes).select(_COLUMNS)])
    return Light(
        every.with_columns(pl.col("output_amount").sign()), categories, np.vstack([scores, shares @ scores])
    )


class Selection(NamedTuple):
    """The named `processes`, and those that fit all of the other lists. With no list, all but originals."""

    processes: Sequence[str]
    products: Sequence[str]
    locations: Sequence[str]
    kinds: Sequence[str]

    @classmethod
    def of(cls, *lists: Sequence[str]) -> Self:
        return cls(*([texts] if isinstance(texts, str) else texts for texts in lists))

    @property
    def is_only_by_name(self) -> bool:
        return bool(self.processes) and not (self.products or self.locations or self.kinds)

    def among(self, unscored: pl.DataFrame) -> pl.DataFrame:
        """The rows of the table `unscored` whose product and place are asked for."""
        products = [product.strip().lower() for product in self.products]
        places = [*self.locations, *map(place_code, self.locations)]
        return unscored.filter(
            pl.lit(not self.is_only_by_name),
            pl.col("product").str.to_lowercase().is_in(products) if products else True,
            pl.col("location").is_in(places) if places else True,
        )


def selected(light: Light, selection: Selection, unscored: pl.DataFrame) -> Light:
    listed, (processes, products, locations, kinds) = light.processes, selection
    fits = [pl.lit(not selection.is_only_by_name)]
    fits.append(
        pl.col("kind").is_in(_known(listed["kind"], kinds)) if kinds else pl.col("kind") != "original"
    )
    if products:
        fits.append(pl.col("product").is_in(_known(listed["product"], products, unscored)))
    if locations:
        present = set(listed["location"].unique())
        codes = [place if place in present else place_code(place) for place in locations]
        fits.append(pl.col("location").is_in(_known(listed["location"], codes)))
    is_named = pl.int_range(pl.len()).is_in(Finder(listed, unscored).keys(processes) if processes else [])
    keep = listed.select(is_named | pl.all_horizontal(fits)).to_series()
    if not keep.any():
        hint = "" if kinds else " The inventory's own processes are exported with --kind original."
        raise TradewindError(f"No regionalized process fits the selection.{hint}")
    return light.only(keep)


def keys_behind(light: Light, processes: pl.DataFrame) -> list[int]:
    """The `process_key` of each stored process whose scores are in `light`, alone or in a mix."""
    mixes = light.processes.filter(kind=NATIONAL_MIX)
    alone = processes.join(light.processes, on="process_id", how="semi")
    mixed = processes.filter(kind="production").join(mixes, on=["product", "location"], how="semi")
    return [*alone["process_key"], *mixed["process_key"]]


def _known(column: pl.Series, wanted: Sequence[str], unscored: pl.DataFrame | None = None) -> list[str]:
    present = column.unique().sort().to_list()
    found = []
    for text in wanted:
        same = [value for value in present if value.lower() == text.strip().lower()]
        if not same and unscored is not None and (why := why_unscored(unscored, text)):
            raise TradewindError(why)
        if not same:
            near = suggestion(text, present) or "".join(
                f"\n  {value}" for value in get_close_matches(text, present, n=6, cutoff=0)
            )
            raise TradewindError(f"No process has the {column.name} {text!r}.{near}")
        found += same
    return found


def as_extract(
    light: Light, flows: pl.DataFrame, factors: pl.DataFrame, located: pl.DataFrame, *, by_place: bool = False
) -> Extract:
    """Each process emits its scores as one flow for each category, whose factor is 1 in that category.

    The real flows follow, with their factors, for what a foreground emits itself. With `by_place`, only a few
    processes of one place share a flow: bw2calc scans its whole row for each entry that a database adds.
    """
    keys = light.categories["category_key"]
    ours = pl.col("category_key").is_in(keys.implode())
    at_home = pl.col("location").is_in(light.processes["location"].unique().implode())
    anywhere = pl.concat(some.filter(ours).select("flow_id") for some in (factors, located))
    places = pl.concat(
        [anywhere, located.filter(ours, at_home).select("flow_id", "location")], how="diagonal"
    )
    places = places.unique().sort("flow_id", "location")
    real = factor_matrix(places, factors.filter(ours), located.filter(ours), max(keys) + 1)
    part = pl.int_range(pl.len()).over("location") // _SHARING_A_FLOW + 1
    home = pl.when(by_place).then(pl.format("{}, part {}", "location", part))
    homes = light.processes.select(home=home).to_series()
    distinct = homes.unique().sort()
    indicators = distinct.to_frame().join(light.categories, how="cross", maintain_order="left_right")
    label = pl.format("Score, {}: {}", "method", "category")
    indicators = indicators.select(
        code=pl.concat_str(pl.lit("score"), "method", "category", "home", separator="@", ignore_nulls=True),
        name=pl.concat_str(label, "home", separator=", bought in ", ignore_nulls=True),
        compartment=pl.lit(INDICATOR),
        unit="unit",
    )
    amounts = light.scores * light.processes["output_amount"].to_numpy()[:, None]
    rows, columns = amounts.nonzero()
    first_flows = distinct.search_sorted(homes).to_numpy() * len(keys)
    emitted = {"process_key": rows, "flow": first_flows[rows] + columns, "amount": amounts[rows, columns]}
    return Extract(
        light.processes.with_row_index("process_key"),
        pl.DataFrame(schema={"process_key": pl.Int64, "supplier_key": pl.Int64, "amount": pl.Float64}),
        pl.DataFrame(emitted),
        pl.concat([indicators, flows_by_place(places, flows)]),
        light.categories,
        np.vstack([np.tile(np.eye(len(keys)), (len(distinct), 1)), real[:, keys.to_numpy()]]),
    )
