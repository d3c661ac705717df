"""Why the score of a demand differs from its unregionalized score."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
import polars as pl

from tradewind.audit.causes import LOCATED, Causes, causes_of, located_impacts
from tradewind.audit.national_routes import route_shifts
from tradewind.audit.relinks import SCENARIO, Relinks, relinks_of
from tradewind.lca.solver.equations import Floats
from tradewind.regionalize.profile import Profile
from tradewind.tables.impact import FACTORS, LOCATED_FACTORS, SCORES, UNREGIONALIZED_SCORES
from tradewind.tables.inventory import INVENTORY_INPUTS
from tradewind.tables.national import NATIONAL_ROUTES
from tradewind.tables.scenario import SCENARIO_LINKS, SCENARIO_PROCESSES
from tradewind.tables.system import BIOSPHERE, LINKS, MARKET_PARTS, PROFILE

from ..store import Snapshot
from .reader import Demand, Reader

if TYPE_CHECKING:
    from .supply_chain import Analysis


@dataclass(frozen=True)
class Audit:
    category: dict
    unregionalized: float
    """A process without a template counts as the mix of its suppliers' templates."""
    score: float
    causes: pl.DataFrame
    """`cause`, `change` and `meaning`, in a fixed order. The changes lead from one score to the other."""

    def rows(self) -> pl.DataFrame:
        """The causes, each with the category and both scores."""
        labels = {name: pl.lit(self.category[name]) for name in ("unit", "method", "category")}
        return self.causes.select(
            "cause",
            "change",
            **labels,
            unregionalized=self.unregionalized,
            score=self.score,
            meaning="meaning",
        )


@dataclass(frozen=True)
class _Prepared:
    relinks: Relinks
    by_category: dict[int, Causes] = field(default_factory=dict)


_PREPARED: WeakKeyDictionary[Reader, _Prepared] = WeakKeyDictionary()


def audit(reader: Reader, demand: Demand, category: str | None = None, runs: Floats | None = None) -> Audit:
    """Takes one supply solve, or none if the demand's `runs` are at hand."""
    chosen = reader.category(category)
    causes = _causes(reader, chosen["category_key"])
    score = reader.score({"": demand}).filter(category_key=chosen["category_key"])["score"].item()
    before = float((causes.before[list(demand)] * list(demand.values())).sum())
    runs = reader.supplies.runs(demand) if runs is None else runs
    return Audit(chosen, before, score, causes.split(runs, score - before))


def audit_of(analysis: "Analysis") -> Audit:
    """Shares the analysis's solve. A model's own emissions change by their located factors alone."""
    category, own = analysis.category, analysis.own
    found = audit(analysis.reader, analysis.demand, "{method}: {category}".format(**category), analysis.runs)
    if own is None:
        return found
    before, after = (float(scores[category["category_key"]]) for scores in (own.unlocated_scores, own.scores))
    located = pl.when(cause=LOCATED).then(after - before).otherwise(0.0)
    causes = found.causes.with_columns(pl.col("change") + located)
    return Audit(category, found.unregionalized + before, found.score + after, causes)


def _causes(reader: Reader, category_key: int) -> Causes:
    snapshot, processes = reader.snapshot, reader.processes
    if reader not in _PREPARED:
        profile = Profile.model_validate_json(snapshot.read(PROFILE)["rules"].item())
        inputs = snapshot.read(INVENTORY_INPUTS, ["exchange_key", "process_id", "supplier_id", "amount"])
        parts = snapshot.read(MARKET_PARTS) if snapshot.has(MARKET_PARTS) else MARKET_PARTS.empty()
        _PREPARED[reader] = _Prepared(relinks_of(processes, inputs, _links(reader), parts, profile))
    prepared = _PREPARED[reader]
    if category_key not in prepared.by_category:
        factors, located, direct, before = (
            snapshot.scan(table).filter(category_key=category_key).select(columns).collect()
            for table, columns in (
                (FACTORS, FACTORS.names),
                (LOCATED_FACTORS, LOCATED_FACTORS.names),
                (SCORES, ["direct"]),
                (UNREGIONALIZED_SCORES, ["process_id", "score"]),
            )
        )
        before = before.join(processes.select("process_id", "process_key"), on="process_id")
        originals = np.zeros(processes.height)
        originals[before["process_key"].to_numpy()] = before["score"].to_numpy()
        prepared.by_category[category_key] = causes_of(
            prepared.relinks,
            reader.system,
            originals,
            direct["direct"].to_numpy(),
            located_impacts(snapshot.scan(BIOSPHERE), factors, located, processes.height),
        )
    return prepared.by_category[category_key]


def _links(reader: Reader) -> pl.LazyFrame:
    """Under a scenario: the baseline's links, and the edits as links that are added and taken away."""
    baseline = Snapshot.scan(reader.snapshot, LINKS).select(LINKS.names)
    parts = [baseline]
    if reader.snapshot.has(NATIONAL_ROUTES) and (national := reader.snapshot.read(NATIONAL_ROUTES)).height:
        parts.append(route_shifts(baseline, reader.processes, national))
    if reader.scenario is None:
        return pl.concat(parts)
    changed = reader.snapshot.read(SCENARIO_LINKS, LINKS.names)
    is_added = pl.col("process_key").is_in(reader.snapshot.read(SCENARIO_PROCESSES)["process_key"].implode())
    undone = baseline.filter(pl.col("process_key").is_in(changed["process_key"].unique().implode()))
    edits = pl.concat([changed.lazy().filter(~is_added), undone.with_columns(-pl.col("amount"))])
    return pl.concat([*parts, changed.lazy().filter(is_added), edits.with_columns(rule=pl.lit(SCENARIO))])
