"""The layout of a supply chain's tree, with the functional unit on the left and suppliers to its right."""

import textwrap
from typing import Any

import polars as pl

WIDTH, _LABEL_WIDTH, _FULL_HEIGHT = 1140, 190, 250
_NODE, _GAP, _LINE, _LETTER = 9, 8, 13, 6.0
MOST_COLUMNS = 6


def sankey(tree: pl.DataFrame) -> dict[str, Any]:
    """From the rows of `traversal.unroll`, with names. A band is as wide as the size of its score."""
    nodes = {row["node"]: row for row in tree.iter_rows(named=True)}
    children: dict[int | None, list[dict]] = {}
    for node in sorted(nodes.values(), key=lambda node: -abs(node["cum"])):
        children.setdefault(node["parent"], []).append(node)
    column = children[None]
    if (
        len(children.get(column[0]["node"], [])) == 1
        and children[column[0]["node"]][0]["cum"] == column[0]["cum"]
    ):
        column = children[column[0]["node"]]  # a unit of one process needs no node of its own
    columns = []
    while column and len(columns) < MOST_COLUMNS:
        columns.append(column)
        column = [child for node in column for child in children.get(node["node"], [])]
    shown = [node for column in columns for node in column]
    for node in shown:
        # Credits can make a node's parts larger than its own score.
        parts = abs(node["ind"]) + sum(abs(child["cum"]) for child in children.get(node["node"], []))
        node["size"] = max(abs(node["cum"]), parts)
    scale = _FULL_HEIGHT / (max(node["size"] for node in shown) or 1)
    step = (WIDTH - _LABEL_WIDTH) / max(len(columns) - 1, 1)
    for depth, column in enumerate(columns):
        room = _LABEL_WIDTH if column is columns[-1] else step
        _place(column, nodes if depth else {}, depth * step, scale, int((room - _NODE - 8) / _LETTER))
    height = max(node["y"] + max(node["height"], 3 * _LINE) for node in shown) + _GAP
    return {"nodes": shown, "width": WIDTH, "height": round(height), "node_width": _NODE}


def _place(column: list[dict], parents: dict[int, dict], x: float, scale: float, letters: int) -> None:
    free = 0.0
    for node in column:
        parent, band = parents.get(node["parent"]), abs(node["cum"]) * scale
        y = max(free, parent["outlet"] if parent else 0)
        node |= {"x": x, "y": y, "height": max(node["size"] * scale, 1), "outlet": y, "band": None}
        node |= {"own_height": abs(node["ind"]) * scale, "lines": _wrapped(node["name"], letters)}
        if parent:
            node["band"] = _band(parent["x"] + _NODE, parent["outlet"], x, y, band)
            parent["outlet"] += band
        free = y + max(node["height"], (len(node["lines"]) + 1) * _LINE) + _GAP


def _wrapped(name: str, letters: int) -> list[str]:
    return textwrap.wrap(name, letters, max_lines=2, placeholder="…")


def _band(x0: float, y0: float, x1: float, y1: float, width: float) -> str:
    middle = (x0 + x1) / 2
    upper = f"M{x0:.1f},{y0:.1f}C{middle:.1f},{y0:.1f} {middle:.1f},{y1:.1f} {x1:.1f},{y1:.1f}"
    y0, y1 = y0 + width, y1 + width
    return f"{upper}V{y1:.1f}C{middle:.1f},{y1:.1f} {middle:.1f},{y0:.1f} {x0:.1f},{y0:.1f}Z"
