"""What a result rests on."""

import json
from typing import TYPE_CHECKING, Any

import polars as pl

from tradewind.tables.provenance import COVERAGE, PROVENANCE
from tradewind.tables.trade import TRADE_YEARS

from ..store import Snapshot

if TYPE_CHECKING:
    from tradewind.report.result import Sources

_IN_BRIEF = ("Study", "Scenario", "Inventory", "Trade sources", "Trade years")
_SETTINGS = {
    "Inventory": "inventory.path",
    "Country cutoff": "regionalize.cutoff",
    "Re-export correction": "trade.reexports",
    "Quantity screening": "trade.screening",
    "Route shares": "regionalize.route_shares",
    "Freight": "freight.method",
}
_FILES = {
    "National routes": "regionalize.national_routes",
    "Adjustments": "regionalize.adjustments",
    "Crop statistics": "regionalize.crops",
}


def setting(snapshot: Snapshot, key: str) -> Any:
    """The value that a study key had in this build; None if no asset used it."""
    stored = dict(snapshot.read(PROVENANCE).filter(kind="setting").select("name", "value").iter_rows())
    if key in stored:
        return json.loads(stored[key])
    section, _, name = key.rpartition(".")
    return json.loads(stored.get(section, "{}")).get(name)


def facts(snapshot: Snapshot, scenario: str | None, hs: str | None = None) -> dict[str, str]:
    """The settings that shape a score, and the trade years of one commodity or of all."""
    years = snapshot.read(TRADE_YEARS)
    years = years if hs is None else years.filter(hs=hs)
    found = {"Study": setting(snapshot, "title"), "Scenario": scenario}
    for label, column in (("Trade years", "year"), ("Trade sources", "source")):
        found[label] = ", ".join(map(str, years[column].unique().sort()))
    found |= {label: setting(snapshot, key) for label, key in _SETTINGS.items()}
    found |= {label: ", ".join(_file_names(setting(snapshot, key))) for label, key in _FILES.items()}
    return {
        label: ("on" if value else "off") if isinstance(value, bool) else str(value)
        for label, value in found.items()
        if value not in (None, "")
    }


def _file_names(value: Any) -> list[str]:
    if isinstance(value, dict):
        value = [value.get(key) for key in ("path", "yields", "fertiliser", "blue_water")]
    if isinstance(value, list):
        return [name for item in value for name in _file_names(item)]
    return [value] if value else []


def sources_of(snapshot: Snapshot, scenario: str | None, hs: str | None = None) -> "Sources":
    from tradewind.report.result import Sources

    files = snapshot.read(PROVENANCE).filter(kind="source")
    if scenario is None:
        files = files.filter(pl.col("asset") != "scenario_scores")
    files = files.select("asset", file="name", checksum=pl.col("value").str.head(12)).unique()
    counted = snapshot.read(COVERAGE).group_by("topic", "reason").agg(pl.col("count").sum())
    return Sources(
        setting(snapshot, "note") or "",
        facts(snapshot, scenario, hs),
        files.sort(files.columns),
        counted.select("topic", "count", "reason").sort("topic", "reason"),
    )


def source_line(snapshot: Snapshot, scenario: str | None) -> str:
    """For a cell of each exported row, since a sheet or a CSV file travels without its report."""
    known = facts(snapshot, scenario)
    shown = [f"{label}: {known[label]}" for label in _IN_BRIEF if label in known]
    return ". ".join(filter(None, [*shown, setting(snapshot, "note")]))
