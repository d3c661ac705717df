"""The map of `constructive_geometries` and the sea lanes of `searoute`.

Both are read as data. `searoute` finds one route at a time, far too slowly for 60,000 pairs of countries.
"""

import json
import sqlite3
import struct
from contextlib import closing
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import polars as pl
from scipy.sparse import csr_array

from tradewind.freight.atlas import Countries, Seaways, route_facts
from tradewind.freight.sphere import unit_vectors

from ...files.sqlite import read_only_uri

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_ICEBOUND = "northwest"


@cache
def built_in_facts() -> pl.DataFrame:
    return route_facts(_countries(), _seaways())


def _data_of(package: str) -> Path:
    spec = find_spec(package)
    return Path(str(spec and spec.origin)).parent / "data"


def _countries() -> Countries:
    data = _data_of("constructive_geometries")
    places = dict(json.loads((data / "faces.json").read_bytes())["data"])
    areas = json.loads((data / "areas.json").read_bytes())
    with closing(sqlite3.connect(f"{read_only_uri(data / 'faces.gpkg')}&immutable=1", uri=True)) as package:
        rings = {face: _rings(blob) for face, blob in package.execute("SELECT id, geom FROM all_faces")}

    codes = sorted(code for code in places if len(code) == 2)
    centres, areas_km2, outlines = [], [], []
    for code in codes:
        faces = places[code]
        face_km2 = np.array([areas[str(face)] / 1e6 for face in faces])
        centre = face_km2 @ unit_vectors(np.array([_centroid(rings[face][0]) for face in faces]))
        centres.append(centre / np.linalg.norm(centre))
        areas_km2.append(face_km2.sum())
        outlines.append(np.concatenate([ring for face in faces for ring in rings[face]]))
    return Countries(codes, np.array(centres), np.array(areas_km2), _sharing_a_point(outlines))


def _rings(blob: bytes) -> list[np.ndarray]:
    """The outline and the holes of a GeoPackage polygon: a header, an envelope, then little-endian WKB."""
    offset = 8 + _ENVELOPE_BYTES[(blob[3] >> 1) & 7]
    (count,) = struct.unpack_from("<I", blob, offset + 5)
    offset += 9
    rings = []
    for _ in range(count):
        (points,) = struct.unpack_from("<I", blob, offset)
        rings.append(np.frombuffer(blob, "<f8", 2 * points, offset + 4).reshape(-1, 2))
        offset += 4 + 16 * points
    return rings


def _centroid(ring: np.ndarray) -> np.ndarray:
    corners = ring - ring[0]
    triangles = corners[:-1, 0] * corners[1:, 1] - corners[1:, 0] * corners[:-1, 1]
    if not triangles.sum():
        return ring[0]
    return ring[0] + triangles @ (corners[:-1] + corners[1:]) / (3 * triangles.sum())


def _sharing_a_point(outlines: list[np.ndarray]) -> np.ndarray:
    """The map is a topology, so two sides of a border have exactly the same points."""
    _, points = np.unique(np.concatenate(outlines).view(np.complex128).ravel(), return_inverse=True)
    owners = np.repeat(np.arange(len(outlines)), [len(outline) for outline in outlines])
    touches = csr_array((np.ones(len(points)), (owners, points)))
    return ((touches @ touches.T).toarray() > 0) & ~np.eye(len(outlines), dtype=bool)


def _seaways() -> Seaways:
    from searoute.data import marnet_dict, ports_dict

    index = {point: number for number, point in enumerate(marnet_dict.node_list)}
    lanes = [
        (index[start], index[end])
        for start, ends in marnet_dict.edge_list.items()
        for end, lane in ends.items()
        if lane.get("passage") != _ICEBOUND
    ]
    ports = ports_dict.node_list
    return Seaways(
        points=unit_vectors(np.array(list(index))),
        lanes=np.array(lanes),
        ports=unit_vectors(np.array(list(ports))),
        port_countries=np.array([port["port"][:2] for port in ports.values()]),
        is_terminal=np.array([bool(port.get("t")) for port in ports.values()]),
    )
