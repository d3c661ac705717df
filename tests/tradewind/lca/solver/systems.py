"""Seeded product systems, and SciPy's direct solver as the reference."""

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import eigs, splu

from tradewind.lca.solver import System


def system_of(inputs, output=None):
    inputs = csr_array(inputs, dtype=float)
    output = np.ones(inputs.shape[0]) if output is None else np.asarray(output, float)
    return System(output, inputs, lambda key: f"<{key}>")


def random_links(rng, size, gain, *, negative=0.0, per_row=4):
    """A matrix whose spectral radius is `gain`."""
    rows = np.repeat(np.arange(size), per_row)
    columns = (size * rng.random(rows.size) ** 2).astype(int)  # some suppliers are far more popular
    amounts = rng.lognormal(0, 1, rows.size) * np.where(rng.random(rows.size) < negative, -1, 1)
    links = csr_array((amounts, (rows, columns)), shape=(size, size))
    if size < 100:
        radius = np.abs(np.linalg.eigvals(links.toarray())).max()
    else:
        radius = np.abs(eigs(links, k=3, v0=np.ones(size), ncv=40, return_eigenvectors=False)).max()
    return links * (gain / radius)


def in_wild_units(rng, links, decades=9):
    """The same economy with each product in another unit, and each recipe for another output."""
    size = links.shape[0]
    units = 10 ** rng.uniform(-decades, decades, size)
    output = 10 ** rng.uniform(-3, 3, size) * rng.choice([1, -1], size, p=[0.9, 0.1])
    return system_of(diags_array(output * units) @ links @ diags_array(1 / units), output), units


def reference(links, constant):
    """Solves `x = constant + links @ x`."""
    matrix = (diags_array(np.ones(links.shape[0])) - links).tocsc()
    factors = splu(matrix, "MMD_AT_PLUS_A")
    x = factors.solve(constant)
    x += factors.solve(constant - matrix @ x)
    return np.where(has_path(links, constant != 0), x, 0)  # pivoting leaves noise where there is no path


def has_path(links, sources):
    while ((reached := sources | (abs(links) @ sources > 0)) != sources).any():
        sources = reached
    return reached


def error(values, expected, links):
    """The largest error, relative to the terms that each value is a sum of."""
    size = np.abs(expected) + abs(links) @ np.abs(expected)
    return (np.abs(values - expected) / np.maximum(size, 1e-300)).max()
