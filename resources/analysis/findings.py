"""Auditing a whole build: for the asset, and on the spot for a scenario or a store without these tables."""

from functools import cached_property

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.audit import gaps
from tradewind.audit.caveats import Caveats, trace_caveats
from tradewind.audit.findings import by_weight, coverage_findings, finding
from tradewind.audit.loops import Loop, runaway_loops
from tradewind.audit.moves import Moves
from tradewind.audit.topics import LOOP, LOST_SUPPLIER, listed
from tradewind.inventory.linking import CUT_OFF
from tradewind.lca.solver import System
from tradewind.tables.impact import FACTOR_GAPS, FACTORS, LOCATED_FACTORS, UNREGIONALIZED_SCORES
from tradewind.tables.inventory import FLOWS, INVENTORY_EMISSIONS, INVENTORY_INPUTS, UNLINKED_INPUTS, UNSCORED
from tradewind.tables.provenance import COVERAGE
from tradewind.tables.system import BIOSPHERE, TECHNOSPHERE

from .reader import Reader


class BuildAudit:
    def __init__(self, reader: Reader) -> None:
        self._reader, self._snapshot, self._processes = reader, reader.snapshot, reader.processes
        self._originals = reader.processes.filter(kind="original")

    def findings(self) -> pl.DataFrame:
        found = self.moves.findings()
        if loops := self._loops or self._source_loops:
            described = {self._loop_name(loop, places=False): self._loop_name(loop) for loop in loops[::-1]}
            found.append(finding(LOOP, len(loops), list(described.values())[::-1]))
        if lost := self._lost_suppliers["subject"].unique().sort().to_list():
            found.append(finding(LOST_SUPPLIER, len(lost), lost))
        return by_weight([*found, *coverage_findings(self._snapshot.read(COVERAGE))])

    def caveats(self) -> Caveats:
        snapshot = self._snapshot
        flows = snapshot.read(FLOWS)
        unlinked = (
            snapshot.read(UNLINKED_INPUTS) if snapshot.has(UNLINKED_INPUTS) else UNLINKED_INPUTS.empty()
        )
        emissions = snapshot.read(INVENTORY_EMISSIONS, ["process_id", "flow_id", "amount"])
        factors = snapshot.read(FACTORS, ["flow_id"])
        inherited = [
            gaps.unlinked_inputs(unlinked.filter(pl.col("reason") != CUT_OFF), self._originals),
            gaps.flows_without_factor(emissions, flows, factors, snapshot.read(FACTOR_GAPS)),
        ]
        own = [gaps.places_without_factor(snapshot.scan(BIOSPHERE), flows, snapshot.read(LOCATED_FACTORS))]
        own += [self._lost_suppliers, *map(self._loop_marks, self._loops)]
        # A market that stands in for a producer has none of that producer's exchanges.
        is_market = self._processes["is_market"].to_numpy()
        keys = self._processes["process_key"].to_numpy()
        sources = np.where(is_market == is_market[self._templates], self._templates, keys)
        return trace_caveats(self._keyed(own), self._keyed(inherited), sources, lambda: self._reader.system)

    @cached_property
    def moves(self) -> Moves:
        categories = self._reader.categories
        stored = self._snapshot.read(UNREGIONALIZED_SCORES, ["score"])["score"].to_numpy()
        originals = np.zeros((categories.height, self._processes.height))
        # Both are in the order of `process_id`.
        originals[:, self._originals["process_key"]] = stored.reshape(
            categories.height, self._originals.height
        )
        scores = self._reader.scores if categories.height else originals
        return Moves(self._processes, categories, originals, scores, self._templates)

    @cached_property
    def _lost_suppliers(self) -> pl.DataFrame:
        return gaps.lost_suppliers(
            self._snapshot.read(UNSCORED), self._processes, self._snapshot.scan(TECHNOSPHERE)
        )

    @cached_property
    def _templates(self) -> NDArray[np.int32]:
        keys = self._originals.select(template_id="process_id", template="process_key")
        rows = self._processes.select("template_id", "process_key")
        rows = rows.join(keys, on="template_id", how="left", maintain_order="left")
        return rows.select(pl.coalesce("template", "process_key")).to_series().to_numpy()

    @cached_property
    def _source_loops(self) -> list[Loop]:
        numbers = self._originals.select("process_id", process_key=pl.int_range(pl.len()))
        inputs = (
            self._snapshot.read(INVENTORY_INPUTS, ["process_id", "supplier_id", "amount"])
            .join(numbers, on="process_id", maintain_order="left")
            .join(
                numbers.select(supplier_id="process_id", supplier_key="process_key"),
                on="supplier_id",
                maintain_order="left",
            )
        )
        keys = self._originals["process_key"].to_numpy()
        loops = runaway_loops(System.of(self._originals, inputs))
        return [Loop(keys[loop.members], loop.gain) for loop in loops]

    @cached_property
    def _loops(self) -> list[Loop]:
        """A loop that regionalizing makes turns the signs of its scores, so only those need searching."""
        if self._source_loops:
            return runaway_loops(self._reader.system)
        flipped = self.moves.flipped()
        return runaway_loops(self._reader.system, flipped) if len(flipped) else []

    def _loop_name(self, loop: Loop, *, places: bool = True) -> str:
        if not places:
            return "\n".join(self._processes["name"].gather(loop.members).unique().sort())
        labels = [self._reader.label(int(key)) for key in loop.members]
        return f"a gain of {loop.gain:.3g} through {listed(labels, most=4)}"

    def _loop_marks(self, loop: Loop) -> pl.DataFrame:
        """A category in which the loop scores nothing does not depend on it."""
        scored = np.flatnonzero(self.moves.scores[:, loop.members].any(axis=1)).tolist()
        first = self._processes["process_id"][int(loop.members[0])]
        rows = [(first, LOOP, self._loop_name(loop), scored)] if scored else []
        return pl.DataFrame(rows, gaps.GAPS, orient="row")

    def _keyed(self, parts: list[pl.DataFrame]) -> pl.DataFrame:
        return pl.concat(parts).join(self._processes.select("process_id", "process_key"), on="process_id")
