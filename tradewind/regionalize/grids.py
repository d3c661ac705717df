"""National electricity grids, composed from generation shares and a database's own power plants."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import TradewindError, suggestion
from tradewind.inventory import Inventory
from tradewind.regionalize.profile import Grids
from tradewind.units import measured_in, why_not


def with_grids(inventory: Inventory, shares: pl.DataFrame, grids: Grids, coverage: Coverage) -> Inventory:
    """Add a grid for each `location` of `shares`, which gives the `share` of each `source` there.

    One unit of a grid takes one unit from the plants: it has no losses and no imports.
    """
    plants = _plants(inventory.processes, grids, shares["source"].unique().sort().to_list())
    mixes = _without_existing(shares, inventory.processes, grids, coverage).with_columns(
        process_id="grid-" + pl.col("location")
    )
    generated = mixes.filter(pl.col("share") > 0)
    coverage.add(
        "power source without plant",
        "The profile names no plant for this source, so its share of each national grid carries no burden.",
        generated.join(plants, on="source", how="anti").select(subject="source"),
    )
    unit = plants["unit"][0] if plants["unit"].n_unique() == 1 else "kWh"
    processes = (
        mixes.select("process_id", "location")
        .unique()
        .with_columns(
            name=pl.lit(grids.name),
            product=pl.lit(grids.product),
            unit=pl.lit(unit),
            output_amount=1.0,
            aggregated=False,
        )
    )
    inputs = generated.join(plants, on="source").select(
        "process_id", "supplier_id", amount=pl.col("share") / measured_in("unit", unit)
    )
    return inventory.replacing(
        processes=pl.concat([inventory.processes, processes], how="diagonal_relaxed"),
        inputs=pl.concat([inventory.inputs, inputs], how="diagonal_relaxed"),
    )


def _plants(processes: pl.DataFrame, grids: Grids, sources: list[str]) -> pl.DataFrame:
    """The `supplier_id` and `unit` of each `source`'s plant."""
    rows = []
    for source, name in grids.plants.items():
        if source.lower() not in sources:
            raise TradewindError(
                f"The profile's grids.plants has the source {source!r}, which is not in its tables of "
                f"shares ({', '.join(sources)})."
            )
        rows.append((source.lower(), *_one_named(processes, name)))
    plants = pl.DataFrame(rows, schema=["source", "supplier_id", "unit"], orient="row")
    if (units := plants["unit"].unique().sort()).len() != 1 and any(why_not(unit, "kWh") for unit in units):
        raise TradewindError(f"The profile's grids.plants must be in units of energy, not {units.to_list()}.")
    return plants


def _one_named(processes: pl.DataFrame, name: str) -> tuple[str, str]:
    """The id and unit of the process that has this name or id."""
    found = processes.filter((pl.col("name") == name) | (pl.col("process_id") == name))
    if found.height == 1:
        return found["process_id"][0], found["unit"][0]
    problem = f"The profile's grids.plants names {name!r}, which "
    if found.is_empty():
        raise TradewindError(f"{problem}is not in the inventory.{suggestion(name, processes['name'])}")
    options = ", ".join(f"{row['process_id']} ({row['location']})" for row in found.iter_rows(named=True))
    raise TradewindError(f"{problem}fits {found.height} processes. Give one of their ids: {options}.")


def _without_existing(
    shares: pl.DataFrame, processes: pl.DataFrame, grids: Grids, coverage: Coverage
) -> pl.DataFrame:
    existing = processes.filter(name=grids.name, product=grids.product).select("location").unique()
    coverage.add(
        "grid not composed",
        "The inventory has its own grid of this name for the place, which is kept.",
        existing.join(shares, on="location", how="semi").select(subject="location"),
    )
    return shares.join(existing, on="location", how="anti")
