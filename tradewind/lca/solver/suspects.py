"""Which processes of a failed loop to name. The loop may hold half the database, and the mistake two."""

import numpy as np
from scipy.sparse import csr_array

from tradewind.lca.solver.equations import Floats, Indices, width, with_entries

_STEPS, _LEAST_PART = 300, 1e-3


def suspects(links: csr_array) -> Indices:
    """The unknowns that carry the loop's gain, the most important first.

    An unknown's part in the largest eigenvalue is the product of its entries in the left and the right
    eigenvector, whatever the units.
    """
    absolute = with_entries(links, np.abs(links.data))
    part = np.nan_to_num(_dominant(absolute) * _dominant(csr_array(absolute.T)))
    ranked = np.argsort(-part, kind="stable")
    return ranked[part[ranked] >= _LEAST_PART * part.max()]


def _dominant(matrix: csr_array) -> Floats:
    """Power iteration. Adding the identity keeps it from going round a cycle for ever."""
    vector = np.ones(width(matrix))
    for _ in range(_STEPS):
        vector += matrix @ vector
        vector /= vector.max()
    return vector
