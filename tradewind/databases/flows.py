"""Telling that two databases, or a database and a method, mean the same elementary flow."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from tradewind.coverage import Coverage
from tradewind.databases.flow_names import later_names
from tradewind.units import UNKNOWN, conversion, unit_of, why_not

SIMAPRO_FLOW = "simapro:"
"""Starts the id of a flow that has SimaPro's name."""
_WATER_M3 = {"m3": 1.0, "kg": 0.001}
_MEDIA = {"resource": "natural resource", "resources": "natural resource", "raw": "natural resource"}
_MERGED = pl.Schema({"flow_id": pl.String(), "new_id": pl.String(), "factor": pl.Float64()})


class _Flow(NamedTuple):
    flow_id: str
    name: str
    compartment: str
    unit: str


def merged_flows(
    known: pl.DataFrame, more: pl.DataFrame, label: str, coverage: Coverage
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """All flows, and for each `flow_id` of `more` its `new_id` among them and the `factor` to that unit."""
    by_id = {flow.flow_id: flow for flow in map(_Flow._make, known.select(_Flow._fields).iter_rows())}
    by_name = defaultdict(list)
    for flow in by_id.values():
        for name in later_names(flow.name):
            by_name[name].append(flow)
    spellings = {unit_of(flow.unit): flow.unit for flow in by_id.values()}
    merged, new = [], []
    for flow in map(_Flow._make, more.select(_Flow._fields).iter_rows()):
        same = ((other, _factor(flow, other)) for other in _same(flow, by_id, by_name))
        other, factor = next((pair for pair in same if pair[1]), (None, 1.0))
        if other is None:
            flow_id = f"{label}/{flow.flow_id}" if flow.flow_id in by_id else flow.flow_id
            other = flow._replace(flow_id=flow_id, unit=spellings.get(unit_of(flow.unit), flow.unit))
            new.append(other)
        elif _compartment(flow.compartment) != _compartment(other.compartment) or flow.name != other.name:
            reason = "It has another name or compartment in an extra database, and is taken as the same flow."
            coverage.add_one("flow merged", reason, f"{_label(flow)} as {_label(other)}")
        merged.append((flow.flow_id, other.flow_id, factor))
    coverage.add(
        "flow only in an extra database",
        "No earlier database has it in a unit that converts, so it gets only the factors that name it.",
        pl.DataFrame({"subject": [_label(flow) for flow in new]}),
    )
    added = pl.DataFrame(new, dict.fromkeys(_Flow._fields, pl.String), orient="row")
    return pl.concat([known, added], how="diagonal"), pl.DataFrame(merged, _MERGED, orient="row")


def _same(flow: _Flow, by_id: dict[str, _Flow], by_name: dict[str, list[_Flow]]) -> Iterator[_Flow]:
    """The flows that it may be, the surest first."""
    place = _compartment(flow.compartment)
    # A short id, such as `f1`, means the same flow in two databases only if the name agrees.
    if (other := by_id.get(flow.flow_id)) and (
        len(flow.flow_id) >= 32
        or flow.name == flow.flow_id
        or (flow.name.lower() == other.name.lower() and place in ((), _compartment(other.compartment)))
    ):
        yield other
    for name in later_names(flow.name):
        alike = sorted(by_name.get(name, []), key=lambda other: other.name.lower() != name)
        yield from (other for other in alike if _compartment(other.compartment) == place)
        if not place and len({_compartment(other.compartment)[:1] for other in alike}) == 1:
            general = [other for other in alike if len(_compartment(other.compartment)) == 1]
            yield from general or alike * (len(alike) == 1)
        elif place == ("natural resource",):  # a resource lies in one place only, so it need not be said
            resources = [other for other in alike if _compartment(other.compartment)[:1] == place]
            yield from resources * (len(resources) == 1)


def _factor(flow: _Flow, other: _Flow) -> float | None:
    if UNKNOWN in (flow.unit, other.unit):
        return 1.0
    if why_not(flow.unit, other.unit) is None:
        return conversion(flow.unit, other.unit)
    ours, theirs = unit_of(flow.unit), unit_of(other.unit)
    if re.match(r"(?i)water($|[,/])", flow.name) and {ours.kind, theirs.kind} == set(_WATER_M3):
        return ours.size * _WATER_M3[ours.kind] / (theirs.size * _WATER_M3[theirs.kind])
    return None


def _compartment(text: str) -> tuple[str, ...]:
    """`Air/unspecified`, `Emission to air` and `emission::air` are one compartment."""
    parts = [part.strip().removeprefix("emission to ") for part in re.split(r"::|/|\|", text.lower())]
    kept = [part for part in parts if part not in ("", "unspecified", "emission", "elementary flows")]
    return tuple(_MEDIA.get(part, part) for part in kept)


def _label(flow: _Flow) -> str:
    return flow.name + f" ({flow.compartment})" * bool(flow.compartment)


def as_method_names_them(flows: pl.DataFrame, factors: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """Give each of SimaPro's flows the first of its names that the `flow` of `factors` has in its medium."""
    ours = flows.filter(pl.col("flow_id").str.starts_with(SIMAPRO_FLOW))
    if ours.is_empty():
        return flows
    listed = factors.select(pl.col("flow").str.to_lowercase(), pl.col("compartment").fill_null("")).unique()
    known = {(name, _compartment(compartment)[:1]) for name, compartment in listed.iter_rows()}
    renamed, subjects = {}, set()
    for flow_id, name, compartment in ours.select("flow_id", "name", "compartment").iter_rows():
        media = (_compartment(compartment)[:1], ())
        found = next((new for new in later_names(name) if any((new, m) in known for m in media)), None)
        if found not in (None, name.lower()):
            renamed[flow_id] = found
            subjects.add(f"{name} as {found}")
    coverage.add(
        "flow matched by another name",
        "The method does not know SimaPro's name for it, but knows ecoinvent's.",
        pl.DataFrame({"subject": list(subjects)}),
    )
    return flows.with_columns(
        name=pl.col("flow_id").replace_strict(renamed, default=pl.col("name"), return_dtype=pl.String)
    )
