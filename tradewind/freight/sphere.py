"""Points on the globe as unit vectors, which have no seam at the date line."""

import numpy as np

EARTH_RADIUS_KM = 6371.0


def unit_vectors(lon_lat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lon_lat).T
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def great_circle_km(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    chord = np.linalg.norm(start - end, axis=-1)
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2, 1))
