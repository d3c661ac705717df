"""Write tradewind/report/world.json from Natural Earth's countries (public domain).

Run as `python scripts/draw_world.py FOLDER`, with the unpacked npm package `world-atlas` 2.0.2.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.places import numeric_codes, to_iso2

Points = NDArray[np.float64]
_SCALE, _CENTRE = 184, (500, 246)
_PART_OF = {"Somaliland": "SO", "N. Cyprus": "CY"}


def countries(file: Path) -> Iterator[tuple[str, list[Points]]]:
    """Each country's ISO2 code and rings, in degrees."""
    topology = json.loads(file.read_text(encoding="utf-8"))
    scale, shift = (topology["transform"][name] for name in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    for shape in topology["objects"]["countries"]["geometries"]:
        name = shape["properties"]["name"]
        code = (
            numeric_codes().get(int(shape.get("id", -1)))
            or _PART_OF.get(name)
            or to_iso2(pl.Series([name]))[0]
        )
        if code and code != "AQ":
            polygons = shape["arcs"] if shape["type"] == "MultiPolygon" else [shape["arcs"]]
            rings = [ring for polygon in polygons for ring in polygon]
            yield code, [np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in ring]) for ring in rings]


def projected(ring: Points) -> Points:
    """Equal Earth, so that no country looks larger than it is. Rings stay whole across the date line."""
    longitude = np.unwrap(ring[:, 0], period=360)
    longitude -= 360 * np.round(longitude.mean() / 360)
    theta = np.arcsin(np.sqrt(3) / 2 * np.sin(np.radians(ring[:, 1])))
    height = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
    x = 2 / np.sqrt(3) * np.radians(longitude) * np.cos(theta) / height.deriv()(theta)
    return np.column_stack([x, -height(theta)]) * _SCALE + _CENTRE


def main(folder: Path) -> None:
    outlines: dict[str, str] = {}
    for code, rings in countries(folder / "countries-110m.json"):
        paths = ("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in projected(ring)) + "Z" for ring in rings)
        outlines[code] = outlines.get(code, "") + "".join(paths)
    dots = {
        code: projected(max(rings, key=len)).mean(axis=0).round(1).tolist()
        for code, rings in countries(folder / "countries-50m.json")
        if code not in outlines
    }
    world = {"source": "Natural Earth, public domain", "outlines": outlines, "dots": dots}
    target = Path(__file__).parents[1] / "tradewind" / "report" / "world.json"
    target.write_text(json.dumps(world, indent=0, sort_keys=True) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
