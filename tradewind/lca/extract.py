"""A product system as other tools take it: whole, or cut down to what matters to some processes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.frames import sums_by
from tradewind.inventory.uncertainty import scaled
from tradewind.lca.characterize import distinct_places, factor_matrix
from tradewind.lca.solver import System, solve_supply

PARAMETERS = ("loc", "scale", "minimum", "maximum")


@dataclass(frozen=True)
class Extract:
    processes: pl.DataFrame
    inputs: pl.DataFrame
    """`process_key`, `supplier_key`, `amount`."""
    emissions: pl.DataFrame
    """`process_key`, `flow` (a row of `flows`), `amount`."""
    flows: pl.DataFrame
    """`code`, `name`, `compartment`, `unit`. A flow with located factors has a row for each place."""
    categories: pl.DataFrame
    factors: NDArray[np.float64]
    """A row for each flow, and a column for each category."""
    uncertain_inputs: pl.DataFrame | None = None
    """The source's inputs, if any has a distribution. Each of `inputs` then has its `exchange_key`."""
    uncertain_emissions: pl.DataFrame | None = None
    """Likewise for `emissions`."""


def with_distributions(edges: pl.DataFrame, sources: pl.DataFrame | None) -> pl.DataFrame:
    """Each edge has the distribution of the exchange that it is a part or a copy of, scaled to its amount."""
    if sources is None:
        return edges
    own = sources.select(pl.col("amount", "uncertainty_type", *PARAMETERS).gather(edges["exchange_key"]))
    ratio = edges["amount"] / pl.col("amount")
    own = own.with_columns(
        pl.when(ratio.ne(0)).then("uncertainty_type"),
        factor=pl.when(pl.col("amount") != 0).then(ratio).otherwise(1.0),
        centre="loc",
    )
    return edges.hstack(scaled(own).select("uncertainty_type", *PARAMETERS))


def with_located_flows(
    processes: pl.DataFrame,
    inputs: pl.DataFrame,
    biosphere: pl.DataFrame,
    flows: pl.DataFrame,
    categories: pl.DataFrame,
    factors: pl.DataFrame,
    located: pl.DataFrame,
) -> Extract:
    places, flow = distinct_places(biosphere, factors)
    emissions = biosphere.drop(places.columns).with_columns(flow=pl.Series(flow, dtype=pl.UInt32))
    named = flows_by_place(places, flows)
    matrix = factor_matrix(places, factors, located, categories.height)
    return Extract(processes, inputs, emissions, named, categories, matrix)


def flows_by_place(places: pl.DataFrame, flows: pl.DataFrame) -> pl.DataFrame:
    """The flows of an extract, one for each `flow_id` and `location` of `places`."""
    return places.join(flows, on="flow_id", maintain_order="left").select(
        pl.concat_str("flow_id", "location", separator="@", ignore_nulls=True).alias("code"),
        pl.concat_str("name", "location", separator=", ", ignore_nulls=True),
        "compartment",
        "unit",
    )


def supply_chains(whole: Extract, chosen: Sequence[int], scores: NDArray[np.float64], most: int) -> Extract:
    """The `most` processes that weigh most on the chosen ones.

    Nearly every chain runs through the database's one great loop, so it has to be cut. What a process
    takes from beyond the cut becomes one flow for each category, holding the stored score.
    """
    demand = np.zeros((whole.processes.height, len(chosen)))
    demand[chosen, range(len(chosen))] = 1
    system = System.of(whole.processes, whole.inputs)
    supply = np.abs(solve_supply(system, demand).values * system.output[:, None])
    weight = np.zeros(len(supply))
    for key, supplied in zip(chosen, supply.T, strict=True):
        relative = np.divide(
            np.abs(scores), np.abs(scores[key]), out=np.zeros_like(scores), where=scores[key] != 0
        )
        weight = np.maximum(weight, supplied * relative.max(axis=1, initial=0))
    weight[chosen] = np.inf
    reached = np.flatnonzero(supply.any(axis=1) | (weight > 0))
    kept = pl.Series(
        reached[np.argsort(-weight[reached], kind="stable")[: max(most, len(chosen))]], dtype=pl.Int32
    )

    ours = pl.col("process_key").is_in(kept.implode())
    inside = pl.col("supplier_key").is_in(kept.implode())
    inputs = whole.inputs.filter(ours)
    chain = replace(
        whole,
        processes=whole.processes.filter(ours),
        inputs=inputs.filter(inside),
        emissions=whole.emissions.filter(ours),
    )
    cut = inputs.filter(~inside)
    return _with_remainders(chain, cut, scores) if cut.height and whole.categories.height else chain


def _with_remainders(chain: Extract, cut: pl.DataFrame, scores: NDArray[np.float64]) -> Extract:
    count = chain.categories.height
    impacts = cut["amount"].to_numpy()[:, None] * scores[cut["supplier_key"].to_numpy()]
    remainders = pl.DataFrame(
        {
            "process_key": np.repeat(cut["process_key"].to_numpy(), count),
            "flow": np.tile(chain.flows.height + np.arange(count, dtype=np.uint32), cut.height),
            "amount": impacts.ravel(),
        }
    )
    flows = chain.categories.select(
        code=pl.format("rest of supply chain@{}@{}", "method", "category"),
        name=pl.format("Rest of the supply chain, {}: {}", "method", "category"),
        compartment=pl.lit("inventory indicator"),
        unit="unit",
    )
    return replace(
        chain,
        emissions=pl.concat(
            [chain.emissions, sums_by(remainders, ["process_key", "flow"], "amount")], how="diagonal"
        ),
        flows=pl.concat([chain.flows, flows]),
        factors=np.vstack([chain.factors, np.eye(count)]),
    )
