"""How much of a result rests on the weaker parts of the data."""

from dataclasses import replace

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.sparse import csr_array

from tradewind.lca.solver.equations import Floats
from tradewind.lca.supply import Supplies
from tradewind.lca.traversal import Chain
from tradewind.places.geography import GLOBAL, ROW


def weak_spots(processes: pl.DataFrame, production: pl.DataFrame) -> dict[str, NDArray[np.bool_]]:
    """Masks of the copies with `estimated` production, a `fallback` template, or a `generic` one."""
    estimates = production.select("hs", "estimated", location="country")
    rows = processes.join(estimates, on=["hs", "location"], how="left", maintain_order="left")
    copy, rule = pl.col("kind") == "production", pl.col("template_rule")
    masks = rows.select(
        # RoW sums the small producers, and has no reported volume of its own.
        estimated=copy
        & pl.col("hs").is_not_null()
        & (pl.col("estimated").fill_null(True) | (pl.col("location") == ROW)),
        fallback=copy & (rule == "fallback"),
        generic=copy & rule.is_in([ROW, GLOBAL]) & (pl.col("location") != ROW),
    )
    return {mask.name: mask.fill_null(False).to_numpy() for mask in masks}


def share_through(chain: Chain, runs: Floats, marked: NDArray[np.bool_]) -> float | None:
    """The share of the impact that arises at or upstream of a marked process; None if there is no impact.

    Adding up their scores would count twice where one supplies another. So the chain is solved again with
    their inputs cut, and the rest is what never passes one. Credits count by their size.
    """
    system = chain.system
    per_run = system.output * chain.direct
    impacts = runs * per_run
    if not impacts.any():
        return None
    if not runs[marked].any():
        return 0.0
    links = system.inputs
    counts = np.diff(links.indptr)
    kept, starts = np.repeat(~marked, counts), np.append(0, np.cumsum(counts * ~marked))
    cut = replace(system, inputs=csr_array((links.data[kept], links.indices[kept], starts), links.shape))
    clear = Supplies(cut).runs(chain.demand) * per_run * ~marked
    through = np.abs(impacts - clear).sum()
    return float(through / (through + np.abs(clear).sum()))
