"""What an original's score is made of: its routes, its freight, and a rest.

All scores and amounts here are per base unit, such as kg or MJ, so that any two makers of a product compare.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array, diags_array

from tradewind.lca.solver.equations import Floats, Indices, width

# Markets that import from each other never end. What lies deeper counts with the rest.
_DEEPEST_NESTING, _NEGLIGIBLE = 40, 1e-13


@dataclass(frozen=True)
class Mixes:
    makers: csr_array
    """The share of each maker in a process's product, through any inner markets. A maker has only itself."""
    freight: csr_array
    """The freight that a market and its inner markets take."""
    routes: csr_array
    """A 1 in the column of each process's route."""

    @classmethod
    def of(cls, shares: csr_array, freight: csr_array, route: Indices) -> Self:
        """From each market's direct suppliers and freight, and a number for each process's route."""
        size = len(route)
        nested = level = shares
        for _ in range(_DEEPEST_NESTING):
            level = level @ shares
            if np.abs(level.data).max(initial=0) < _NEGLIGIBLE:
                break
            nested = nested + level
        makers = diags_array((np.diff(shares.indptr) == 0).astype(np.float64), format="csr")
        freight = csr_array(freight - makers @ freight)
        return cls(
            csr_array(makers + nested @ makers),
            csr_array(freight + nested @ freight),
            csr_array((np.ones(size), route, np.arange(size + 1)), shape=(size, int(route.max()) + 1)),
        )

    def differences(self, scores: Floats, old: Indices, new: Indices) -> tuple[Floats, Floats, Floats]:
        """The parts of `scores[new] - scores[old]` that come from places, from routes and from freight.

        With `w` a route's share and `m` the mean score of its makers, places give `Σ w_new (m_new - m_old)`
        over the routes that both have. Routes give the remaining difference between the makers' means.
        """
        shares = csr_array(self.makers @ self.routes)
        parts = csr_array(self.makers @ diags_array(scores) @ self.routes)
        inverse = csr_array((1 / shares.data, shares.indices, shares.indptr), (len(scores), width(shares)))
        means, present = csr_array(parts * inverse), csr_array(shares != 0)
        places = (parts[new] * present[old]).sum(axis=1) - (shares[new] * means[old]).sum(axis=1)
        whole, made = shares.sum(axis=1), parts.sum(axis=1)
        mean = np.divide(made, whole, out=np.zeros(len(scores)), where=whole != 0)
        freight = self.freight @ scores
        return places, made[new] - whole[new] * mean[old] - places, freight[new] - freight[old]
