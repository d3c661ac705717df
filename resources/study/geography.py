"""The world's places, from the map that `constructive_geometries` ships."""

import json
from collections.abc import Mapping, Sequence
from functools import cache

from tradewind.places.geography import Geography
from tradewind.places.spelling import package_file


def load_geography(
    memberships: Mapping[str, Sequence[str]] | None = None, *, with_map: bool = True
) -> Geography:
    """`memberships` lists, for some countries, the regions that a database counts them in."""
    return _geography(json.dumps(memberships or {}), with_map or not memberships)


@cache
def _geography(memberships: str, with_map: bool) -> Geography:
    # Read as data: importing the package costs a second, for pandas and a checksum of its 24 MB map.
    data = package_file("constructive_geometries", "data")
    faces = dict(json.loads((data / "faces.json").read_bytes())["data"])
    del faces["__all__"]
    areas = {int(face): area for face, area in json.loads((data / "areas.json").read_bytes()).items()}
    return Geography.of_faces(faces, areas, json.loads(memberships), with_map=with_map)
