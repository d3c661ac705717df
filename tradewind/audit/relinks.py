"""Every link that regionalizing made, as a pair of originals: the one that supplied, and the one that does.

A process stands for its template. One without a template stands for the mix of its suppliers' templates.
"""

from dataclasses import dataclass

import polars as pl
from scipy.sparse import csr_array

from tradewind.audit.mixes import Mixes
from tradewind.lca.solver.equations import Flags, Floats, Indices
from tradewind.regionalize.profile import Profile, matches
from tradewind.units import converts_to, kind, size

SCENARIO = "scenario"
_DEEPEST_WITHOUT_TEMPLATE = 12


@dataclass(frozen=True)
class Relinks:
    pairs: pl.DataFrame
    """The `rule`, and the keys `old` and `new`. `old` is empty for an input that replaces none."""
    amounts: csr_array
    """How many base units of each pair one run of each process takes."""
    mixes: Mixes
    stands_for: Indices
    without_template: csr_array
    """The shares that make up each process without a template."""
    sizes: Floats
    """Each process's unit in the base of its kind."""
    is_market: Flags

    def template_scores(self, originals: Floats) -> Floats:
        """The unregionalized score of every process per base unit, from those at the originals' keys."""
        scores = level = originals / self.sizes
        for _ in range(_DEEPEST_WITHOUT_TEMPLATE):
            level = self.without_template @ level
            if not level.any():
                break
            scores = scores + level
        return scores[self.stands_for]


def relinks_of(
    processes: pl.DataFrame, inputs: pl.DataFrame, links: pl.LazyFrame, parts: pl.DataFrame, profile: Profile
) -> Relinks:
    """From the tables `processes`, `inventory_inputs`, `links` and `market_parts`."""
    nodes = _described(processes, parts, profile)
    keys = processes.filter(kind="original").select("process_id", "process_key")
    suppliers = keys.select(supplier_id="process_id", supplier_key="process_key")
    inputs = inputs.join(keys, on="process_id").join(suppliers, on="supplier_id").sort("exchange_key")
    changed = _changed(nodes, links, inputs["supplier_key"])

    is_supply = _of_own_product(nodes)
    in_markets = inputs.filter(_of_buyer(nodes["passes_on"]))
    shares = _per_base_unit(nodes, in_markets.filter(is_supply))
    freight = _per_base_unit(nodes, in_markets.filter(~is_supply, _of_supplier(nodes["is_freight"])))
    unmodelled = changed.filter(pl.col("old") == pl.col("process_key"), pl.col("rule") != SCENARIO)
    unmodelled = unmodelled.filter(_of_buyer(nodes["lacks_template"])).with_columns(supplier_key="new")
    without_template = _per_base_unit(nodes, unmodelled)

    pair = ["rule", "old", "new"]
    changed = changed.filter(pl.col("old").ne_missing(pl.col("new")))
    pairs = changed.select(pair).unique().sort(pl.col("rule").cast(pl.String), "old", "new")
    numbered = changed.join(pairs.with_row_index("pair"), on=pair, nulls_equal=True, maintain_order="left")
    amounts = numbered.select(pl.col("amount") * _of_supplier(nodes["size"])).to_series().to_numpy()
    at = (numbered["process_key"].to_numpy(), numbered["pair"].cast(pl.Int32).to_numpy())
    return Relinks(
        pairs.with_columns(pl.col("rule").cast(pl.String)),
        csr_array((amounts, at), shape=(nodes.height, pairs.height)),
        Mixes.of(csr_array(shares + without_template), freight, nodes["route"].to_numpy()),
        nodes["stands_for"].to_numpy(),
        without_template,
        nodes["size"].to_numpy(),
        nodes["is_market"].to_numpy(),
    )


def _described(processes: pl.DataFrame, parts: pl.DataFrame, profile: Profile) -> pl.DataFrame:
    templates = processes.filter(kind="original").select(template_id="process_id", template="process_key")
    is_original = pl.col("kind") == "original"
    is_part = pl.col("process_id").is_in(parts["source_id"].unique().implode())
    return processes.join(templates, on="template_id", how="left", maintain_order="left").select(
        "output_amount",
        "is_market",
        size=size("unit"),
        good=pl.struct("product", kind("unit")).hash(),
        route=pl.when(is_original).then("name").rank("dense").fill_null(0).cast(pl.Int32),
        stands_for=pl.coalesce("template", "process_key"),
        lacks_template=~is_original & pl.col("template").is_null(),
        is_new_market=~is_original & pl.col("is_market"),
        is_trade_market=pl.col("kind").is_in(["consumption_market", "production_market"]),
        is_freight=converts_to("unit", profile.freight_units),
        # Like a market, an import or a step within a market only passes on what others made.
        passes_on=pl.col("is_market") | matches("name", profile.not_routes) | is_part,
    )


def _changed(nodes: pl.DataFrame, links: pl.LazyFrame, old_suppliers: pl.Series) -> pl.DataFrame:
    """A supplier of a new market replaces that market's template; any other, its exchange's supplier."""
    rule, in_new_market = pl.col("rule"), _of_buyer(nodes["is_new_market"])
    is_supply = _of_own_product(nodes) & (in_new_market | pl.col("exchange_key").is_null())
    # The freight of a market's template leaves with its suppliers, so the market's own replaces nothing.
    is_freight = in_new_market & ~is_supply & _of_supplier(nodes["is_freight"]) & (rule != SCENARIO)
    # Only between countries is a share a matter of trade.
    is_at_home = (rule == "trade share") & ~_of_buyer(nodes["is_trade_market"])
    read = links.with_columns(rule.cast(pl.Categorical)).collect()
    return read.filter((rule != "kept") | in_new_market).select(
        "process_key",
        "amount",
        "supplier_key",
        rule=pl.when(is_freight & (pl.col("process_key") != pl.col("supplier_key")))
        .then(pl.lit("freight", pl.Categorical))
        .when(is_at_home)
        .then(pl.lit("national copy", pl.Categorical))
        .otherwise(rule),
        old=pl.when(is_supply)
        .then(_of_buyer(nodes["stands_for"]))
        .when(~is_freight)
        .then(pl.lit(old_suppliers).gather(pl.col("exchange_key"))),
        new=_of_supplier(nodes["stands_for"]),
    )


def _per_base_unit(nodes: pl.DataFrame, links: pl.DataFrame) -> csr_array:
    made = _of_buyer(nodes["output_amount"] * nodes["size"])
    amounts = links.select(pl.col("amount") * _of_supplier(nodes["size"]) / made).to_series().to_numpy()
    at = (links["process_key"].to_numpy(), links["supplier_key"].to_numpy())
    matrix = csr_array((amounts, at), shape=(nodes.height, nodes.height))
    matrix.eliminate_zeros()
    return matrix


def _of_own_product(nodes: pl.DataFrame) -> pl.Expr:
    is_loss = pl.col("process_key") == pl.col("supplier_key")
    return (_of_buyer(nodes["good"]) == _of_supplier(nodes["good"])) & ~is_loss


def _of_buyer(values: pl.Series) -> pl.Expr:
    return pl.lit(values).gather(pl.col("process_key"))


def _of_supplier(values: pl.Series) -> pl.Expr:
    return pl.lit(values).gather(pl.col("supplier_key"))
