"""The order of processes within a loop, which decides how fast sweeps settle and never what they give."""

import numpy as np
import polars as pl

from tradewind.frames import group_codes
from tradewind.lca.solver.equations import Indices

BANDS = 24


def sweep_order(processes: pl.DataFrame, suppliers: Indices) -> Indices:
    """A number to sort by, which mostly puts suppliers first. `suppliers` has the key of each link's.

    Products come in bands, the most bought first, and a band has its makers before its markets. On the full
    twin that saves two sweeps in five. Copies of a template lie side by side and find each other's data in
    the cache, which halves the time of a sweep.
    """
    names = group_codes(processes.select("name"))
    if "is_market" not in processes or processes.is_empty():
        return names
    products, is_market = group_codes(processes.select("product")), processes["is_market"].to_numpy()
    sizes = np.bincount(products)
    bought = np.bincount(products, np.bincount(suppliers, minlength=len(products)) * is_market)
    ranked = np.argsort(-bought / (sizes + 1), kind="stable")
    bands = np.empty(len(sizes), np.int64)
    bands[ranked] = np.cumsum(sizes[ranked]) * BANDS // len(products)
    return (2 * bands[products] + is_market) * (names.max() + 1) + names
