"""From runs of processes and drawn emissions to scores."""

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from tradewind.lca.solver.equations import Floats


class DrawnEmissions:
    """`placed` has a row for each emission of each process: `position`, `exchange_key`, `scale`, `place`.

    `factors` has a row for each place (a flow at a location) and a column for each category.
    """

    def __init__(self, placed: pl.DataFrame, factors: Floats, processes: int) -> None:
        counted = placed.filter((np.abs(factors).sum(axis=1) > 0)[placed["place"].to_numpy()])
        counted = counted.sort("position", maintain_order=True)
        self._exchanges, self._places = (counted[name].to_numpy() for name in ("exchange_key", "place"))
        self._scales = counted["scale"].to_numpy()
        self._pointers = np.searchsorted(counted["position"], np.arange(processes + 1)).astype(np.int32)
        self._shape = processes, len(factors)
        self._factors = csr_array(factors.T)

    def scores(self, runs: Floats, amounts: Floats) -> Floats:
        """A row for each column of `runs`, and a column for each category."""
        emitted = csr_array(
            (amounts.take(self._exchanges) * self._scales, self._places, self._pointers), shape=self._shape
        )
        return (self._factors @ (emitted.T @ runs)).T
