"""Uniform points of a bounded set {x : A x <= b}: one linear program, then many independent chains."""

import numpy as np
from numpy.random import Generator

from tradewind.errors import RecipeCreationError, SolverTimeoutError
from tradewind.food.ingredient import Floats

_THINNEST = 1e-7
_OUT_OF_TIME = 1


def inner_point(matrix: Floats, limits: Floats, time_limit: float | None) -> Floats:
    """The centre of the largest ball inside."""
    from scipy.optimize import linprog

    size = matrix.shape[1]
    found = linprog(
        np.append(np.zeros(size), -1.0),
        np.column_stack([matrix, np.linalg.norm(matrix, axis=1)]),
        limits,
        bounds=[(None, None)] * size + [(0, 1)],
        options={"time_limit": time_limit} if time_limit else None,
    )
    if found.status == _OUT_OF_TIME:
        raise SolverTimeoutError(f"No first recipe was found within {time_limit} s.")
    if not found.success or found.x[-1] < _THINNEST or (matrix @ found.x[:-1] >= limits).any():
        raise RecipeCreationError("No recipe agrees with the label's order, percentages and nutrition.")
    return found.x[:-1]


class Polytope:
    def __init__(self, matrix: Floats, limits: Floats, inside: Floats) -> None:
        self._centre = _analytic_centre(matrix, limits, inside)
        # In the axes of the Dikin ellipsoid the set is about round, so chains mix however thin it is.
        faces = matrix / (limits - matrix @ self._centre)[:, None]
        _, lengths, directions = np.linalg.svd(faces, full_matrices=False)
        self._axes = directions.T / lengths
        self._faces = faces @ self._axes

    def draw(self, count: int, rng: Generator) -> Floats:
        """A column for each point: the end of a chain of hit-and-run steps along the axes."""
        size = self._axes.shape[1]
        points, room = np.zeros((size, count)), np.ones((len(self._faces), count))
        for _ in range(10 + min(2 * size, 50)):
            for axis, slopes in enumerate(self._faces.T[:, :, None]):
                urgency = slopes / room
                back, ahead = 1 / urgency.min(axis=0), 1 / urgency.max(axis=0)
                step = back + (ahead - back) * rng.uniform(1e-9, 1 - 1e-9, count)
                points[axis] += step
                room -= slopes * step
        return self._centre[:, None] + self._axes @ points


def _analytic_centre(matrix: Floats, limits: Floats, point: Floats) -> Floats:
    """Damped Newton steps on the logarithmic barrier, which never leave the set."""
    for _ in range(500):
        faces = matrix / (limits - matrix @ point)[:, None]
        step = np.linalg.lstsq(faces, -np.ones(len(faces)))[0]
        length = np.linalg.norm(faces @ step)
        point = point + step / (1 + length)
        if length < 0.05:
            break
    return point
