"""One build of a store, with what repeated questions need kept in memory."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property, lru_cache, partial
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.errors import TradewindError
from tradewind.lca.finder import FOUND_COLUMNS, Finder, find_categories
from tradewind.regionalize.highlights import headline_category
from tradewind.tables.impact import CATEGORIES, SCORES, UNREGIONALIZED_SCORES
from tradewind.tables.inventory import UNSCORED
from tradewind.tables.system import PROCESSES, TECHNOSPHERE
from tradewind.units import UnitError, amount_and_unit, conversion, ratio

from ..store import Snapshot, open_snapshot
from .impacts import CategoryImpacts

if TYPE_CHECKING:
    from tradewind.lca.solver import System
    from tradewind.lca.supply import Supplies

FunctionalUnit = str | Mapping[str, float | str]
"""One unit of a process, or the amount of each of several: a number, or a text such as `5 kWh`."""
Demand = dict[int, float]
"""Amounts by `process_key`."""
Categories = str | Sequence[str] | None
"""One category, several, or by default all."""
_CATEGORIES_KEPT = 4


class Reader:
    def __init__(self, snapshot: Snapshot, scenario: str | None = None) -> None:
        self.snapshot, self.scenario = snapshot, scenario
        self.impacts = lru_cache(_CATEGORIES_KEPT)(partial(CategoryImpacts, snapshot))

    @cached_property
    def finder(self) -> Finder:
        processes = self.snapshot.read(PROCESSES, [*FOUND_COLUMNS, "is_market"])
        return Finder(processes, self.snapshot.read(UNSCORED))

    @cached_property
    def processes(self) -> pl.DataFrame:
        return self.snapshot.read(PROCESSES)

    @cached_property
    def categories(self) -> pl.DataFrame:
        return self.snapshot.read(CATEGORIES)

    @cached_property
    def scores(self) -> NDArray[np.float64]:
        """A row for each category and a column for each process."""
        return self.snapshot.read(SCORES, ["score"])["score"].to_numpy().reshape(self.categories.height, -1)

    @cached_property
    def system(self) -> "System":
        from tradewind.lca.solver import System

        links = self.snapshot.read(TECHNOSPHERE, ["process_key", "supplier_key", "amount"])
        return System.of(self.processes, links)

    @cached_property
    def supplies(self) -> "Supplies":
        from tradewind.lca.supply import Supplies

        return Supplies(self.system)

    def chosen(self, category: Categories) -> pl.DataFrame:
        """Those categories in the order given, or all."""
        if self.categories.is_empty():
            raise TradewindError("The store has no impact category. Name a method in `impact.methods`.")
        return chosen_categories(self.categories, category)

    def analysed(self, category: Categories) -> list[dict]:
        """Those categories, or the headline one."""
        return self.chosen(category).to_dicts() if category else [self.category(None)]

    def category(self, category: str | None) -> dict:
        """That category, or the headline one."""
        return headline_category(self.chosen(category))

    def demands(self, units: Sequence[FunctionalUnit]) -> list[Demand]:
        amounts = [_amounts(unit) for unit in units]
        keys = iter(self.finder.keys([text for unit in amounts for text in unit]))
        demands: list[Demand] = [{} for _ in amounts]
        for demand, unit in zip(demands, amounts, strict=True):
            for amount, key in zip(unit.values(), keys, strict=False):
                demand[key] = demand.get(key, 0.0) + self._in_own_unit(key, *amount)
        return demands

    def _in_own_unit(self, key: int, amount: float, unit: str | None) -> float:
        if unit is None:
            return amount
        process = self.processes.row(key, named=True)
        try:
            return amount * conversion(unit, process["unit"], process["mass_kg"])
        except UnitError as error:
            raise TradewindError(f"{self.label(key)} is measured in {process['unit']}: {error}.") from None

    def per(self, demand: Demand) -> str:
        """What a score of this demand is per, as in `2 kg + 5 kWh`."""
        return " + ".join(f"{amount:.6g} {self.finder.unit(key)}" for key, amount in demand.items())

    def named_demands(self, units: Mapping[str, FunctionalUnit]) -> dict[str, Demand]:
        return dict(zip(units, self.demands(list(units.values())), strict=True))

    def score(self, demands: Mapping[str, Demand], category: Categories = None) -> pl.DataFrame:
        """A row for each `alternative` and category."""
        chosen = self.chosen(category)
        owners = np.repeat(np.arange(len(demands)), [len(demand) for demand in demands.values()])
        keys = np.array([key for demand in demands.values() for key in demand], np.int64)
        amounts = np.array([amount for demand in demands.values() for amount in demand.values()])
        totals = np.zeros((len(demands), chosen.height))
        with np.errstate(over="ignore", invalid="ignore"):
            np.add.at(
                totals, owners, (self.scores[np.ix_(chosen["category_key"].to_numpy(), keys)] * amounts).T
            )
        if not np.isfinite(totals).all():
            raise TradewindError("An amount is so large that its score is not a finite number.")
        unit, row = np.divmod(np.arange(totals.size), chosen.height)
        names = pl.Series("alternative", list(demands), strict=False).gather(unit)
        return chosen[row].select(
            names, "method", "category", "unit", pl.Series("score", totals.ravel()), "category_key"
        )

    def beside_originals(self, demand: Demand) -> pl.DataFrame:
        """Each category's `score`, and the `unregionalized` one if every process has an original."""
        original = pl.when(kind="original").then("process_id").otherwise("template_id")
        asked = self.processes[pl.Series(list(demand), dtype=pl.Int32)].select(
            "unit", process_id=original, amount=pl.Series(list(demand.values()), dtype=pl.Float64)
        )
        units = self.processes.select("process_id", original_unit="unit")
        wanted = asked.join(units, on="process_id").select(
            "process_id", pl.col("amount") * ratio("unit", "original_unit")
        )
        stored = self.snapshot.scan(UNREGIONALIZED_SCORES).join(wanted.lazy(), on="process_id").collect()
        total = pl.when(pl.len() == len(demand)).then((pl.col("score") * pl.col("amount")).sort().sum())
        before = stored.group_by("category_key").agg(unregionalized=total)
        scores = self.score({"": demand}).drop("alternative")
        if not demand:
            return scores.with_columns(unregionalized=0.0)
        return scores.join(before, on="category_key", how="left", maintain_order="left")

    def label(self, key: int) -> str:
        return f"{self.processes['name'][key]} [{self.processes['location'][key]}]"


def chosen_categories(categories: pl.DataFrame, category: Categories) -> pl.DataFrame:
    texts = [category] if isinstance(category, str) else category or [None]
    return pl.concat(find_categories(categories, text) for text in texts).unique(maintain_order=True)


def combined(demands: Sequence[Demand]) -> Demand:
    whole: Demand = {}
    for key, amount in (item for demand in demands for item in demand.items()):
        whole[key] = whole.get(key, 0.0) + amount
    return whole


def snapshot_of(directory: Path | str, scenario: str | None) -> Snapshot:
    if scenario is None:
        return open_snapshot(directory)
    from ..store.overlay import with_scenario

    with open_snapshot(directory) as baseline:
        return with_scenario(baseline, scenario)


@contextmanager
def reading(directory: Path | str, scenario: str | None = None) -> Iterator[Reader]:
    with snapshot_of(directory, scenario) as snapshot:
        yield Reader(snapshot, scenario)


def _amounts(unit: FunctionalUnit) -> dict[str, tuple[float, str | None]]:
    if isinstance(unit, str):
        return {unit: (1.0, None)}
    if not isinstance(unit, Mapping) or not unit:
        raise TradewindError(
            f"A functional unit is a process, or a dict of processes and amounts, not {unit!r}."
        )
    return {text: _amount(text, amount) for text, amount in unit.items()}


def _amount(text: object, amount: object) -> tuple[float, str | None]:
    if not isinstance(text, str):
        raise TradewindError(f"A process is given by its id or name, as text, not as {text!r}.")
    parts = (float(amount), None) if isinstance(amount, float | int | Real) else None
    parts = amount_and_unit(amount) if isinstance(amount, str) else parts
    if parts is None or not math.isfinite(parts[0]):
        raise TradewindError(
            f"The amount of {text!r} must be a finite number, with or without a unit, not {amount!r}."
        )
    return parts
