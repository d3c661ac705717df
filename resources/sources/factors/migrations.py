"""What ecoinvent renamed between releases, and its flows in the EF list, from the package randonneur_data."""

from functools import cache
from typing import Any

import polars as pl
from randonneur_data import Registry

_OLDER = ("3.10.1", "3.9.1", "3.8", "3.7", "3.6", "3.5")
_STEPS = {
    "3.10": "ecoinvent-3.9.1-cutoff-ecoinvent-3.10-cutoff",
    "3.11": "ecoinvent-3.10.1-cutoff-ecoinvent-3.11-cutoff",
    "3.12": "ecoinvent-3.11-cutoff-ecoinvent-3.12-cutoff",
}


@cache
def flow_renames() -> pl.DataFrame:
    """A unit of `flow` is `scale` units of `other_flow`. Of several, the lowest `rank` is best."""
    rows = []
    for release in _OLDER:
        for change in _changes(
            f"ecoinvent-{release}-biosphere-ecoinvent-3.12-biosphere-transitive", "update"
        ):
            old, new = _flow(change["source"]), _flow(change["target"])
            scale = change.get("conversion_factor", 1.0)
            if old != new and scale > 0:
                rows.append((*old, *new, scale))
                # Older releases merged ores into their metal, which cannot be undone.
                rows += [(*new, *old, 1 / scale)] * (release == _OLDER[0])
    names = ("flow", "compartment", "other_flow", "other_compartment")
    schema = dict.fromkeys(names, pl.String) | {"scale": pl.Float64}
    return (
        pl.DataFrame(rows, schema, orient="row")
        .unique(names, keep="first", maintain_order=True)
        .with_row_index("rank")
    )


@cache
def ef_flows() -> pl.DataFrame:
    """ecoinvent's flows by their `flow_id` in the EF list; a `flow_unit` is `scale` of its unit."""
    rows = [
        (
            change["target"]["uuid"],
            *_flow(change["source"]),
            change["source"]["unit"],
            change.get("conversion_factor", 1.0),
        )
        for release in ("3.11", "3.10.1", "3.9.1")
        for change in _changes(f"ecoinvent-{release}-biosphere-EF-3.1-biosphere", "replace")
    ]
    schema = dict.fromkeys(("flow_id", "flow", "compartment", "flow_unit"), pl.String) | {"scale": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row").unique(
        ["flow", "compartment"], keep="first", maintain_order=True
    )


@cache
def renamed_activities() -> dict[str, set[tuple[tuple[str, str], tuple[str, str]]]]:
    """For each release, the name and product of data sets before it and since."""
    return {
        release: {
            (old, new)
            for change in _changes(name, "replace")
            if (old := _activity(change["source"])) != (new := _activity(change["target"]))
        }
        for release, name in _STEPS.items()
    }


def _changes(migration: str, kind: str) -> list[dict[str, Any]]:
    return Registry().get_file(migration)[kind]


def _flow(flow: dict[str, Any]) -> tuple[str, str]:
    return flow["name"], "::".join(flow["context"])


def _activity(activity: dict[str, Any]) -> tuple[str, str]:
    return activity["name"], activity["reference product"]
