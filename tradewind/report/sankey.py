"""The layout of a supply chain's tree, with the functional unit on the left and suppliers to its right.

A step is a bar as wide as its column, under its label. Bands run only between columns, so none meets a label.
"""

import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

CUTOFF, BRANCHES = 0.02, 80
"""What to ask `traversal.unroll` for."""
_WIDTH, _FULL_HEIGHT, _BETWEEN, _WIDEST = 1100, 190, 64, 300
_GAP, _LINE, _LETTER = 12, 14, 6.3
_MOST_COLUMNS, _MOST_IN_COLUMN = 5, 8
# A step that hands on this much of its score to one supplier tells nothing of its own.
_HANDED_ON = 0.95


@dataclass(eq=False)
class Step:
    """One process, or a chain of one-to-one steps under the name of its last."""

    name: str
    location: str | None
    score: float
    own: float
    through: list[str]
    depth: int
    parent: "Step | None"
    suppliers: list["Step"] = field(default_factory=list)
    lines: list[str] = field(default_factory=list)
    x: float = 0
    y: float = 0
    height: float = 0
    own_height: float = 0
    band: str = ""

    @property
    def size(self) -> float:
        """Credits can make a step's parts larger than its own score."""
        return max(abs(self.score), abs(self.own) + sum(abs(step.score) for step in self.suppliers))

    @property
    def label_height(self) -> float:
        return (len(self.lines) + 1) * _LINE + 4

    def walk(self) -> Iterator["Step"]:
        yield self
        for supplier in self.suppliers:
            yield from supplier.walk()


class Sankey(NamedTuple):
    steps: list[Step]
    """Each is followed by its suppliers."""
    width: int
    height: int
    step_width: int


def sankey(tree: pl.DataFrame) -> Sankey:
    """From the rows of `traversal.unroll`, with names. A bar is as thick as the size of its score."""
    columns = _columns(tree)
    steps = list(columns[0][0].walk())
    width = min(_WIDEST, (_WIDTH + _BETWEEN) // len(columns) - _BETWEEN)
    scale = _FULL_HEIGHT / (max(step.size for step in steps) or 1)
    for step in steps:
        step.lines = textwrap.wrap(step.name, int(width / _LETTER), max_lines=3, placeholder="…")
        step.x = step.depth * (width + _BETWEEN)
        step.height, step.own_height = max(step.size * scale, 1), abs(step.own) * scale
    heights = [sum(step.label_height + step.height + _GAP for step in column) for column in columns]
    tallest = heights.index(max(heights))
    for depth, column in enumerate(columns):
        # Up to the tallest column all are centred; after it, a step stays level with its buyer if it can.
        free, left = (max(heights) - heights[depth]) / 2 * (depth <= tallest), heights[depth]
        outlets = {step.parent: step.parent.y for step in column if step.parent}
        for step in column:
            if step.parent and depth > tallest:
                free = max(free, min(outlets[step.parent] - step.label_height, max(heights) - left))
            step.y = free + step.label_height
            free, left = step.y + step.height + _GAP, left - step.label_height - step.height - _GAP
            if step.parent:
                thickness = abs(step.score) * scale
                step.band = _band(step.parent.x + width, outlets[step.parent], step.x, step.y, thickness)
                outlets[step.parent] += thickness
    return Sankey(steps, _WIDTH, round(max(heights)), width)


def _columns(tree: pl.DataFrame) -> list[list[Step]]:
    children: dict[int | None, list[dict]] = {}
    for node in tree.sort(-pl.col("cum").abs(), "node").iter_rows(named=True):
        children.setdefault(node["parent"], []).append(node)
    below: dict[Step, list[dict]] = {}

    def step_of(node: dict, parent: Step | None) -> Step:
        score, own, through = node["cum"], node["ind"], []
        while parent and len(inner := children.get(node["node"], [])) == 1:
            if not _HANDED_ON <= inner[0]["cum"] / score <= 1 / _HANDED_ON:
                break
            through.append(f"{node['name']} [{node['location']}]")
            node = inner[0]
            own += node["ind"]
        step = Step(node["name"], node["location"], score, own, through, len(columns), parent)
        below[step] = children.get(node["node"], [])
        return step

    [root] = children[None]
    if len(first := children.get(root["node"], [])) == 1 and first[0]["cum"] == root["cum"]:
        root = first[0]  # a unit of one process needs no step of its own
    columns: list[list[Step]] = []
    column = [step_of(root, None)]
    while column:
        columns.append(column)
        offered = [(node, step) for step in column for node in below[step] if len(columns) < _MOST_COLUMNS]
        kept = sorted(offered, key=lambda pair: -abs(pair[0]["cum"]))[:_MOST_IN_COLUMN]
        for node, buyer in kept:
            buyer.suppliers.append(step_of(node, buyer))
        column = [supplier for step in column for supplier in step.suppliers]
    return columns


def _band(x0: float, y0: float, x1: float, y1: float, width: float) -> str:
    middle = (x0 + x1) / 2
    upper = f"M{x0:.1f},{y0:.1f}C{middle:.1f},{y0:.1f} {middle:.1f},{y1:.1f} {x1:.1f},{y1:.1f}"
    y0, y1 = y0 + width, y1 + width
    return f"{upper}V{y1:.1f}C{middle:.1f},{y1:.1f} {middle:.1f},{y0:.1f} {x0:.1f},{y0:.1f}Z"
