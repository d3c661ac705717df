"""A product system, prepared so that a draw costs one supply solve."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import SolverError
from tradewind.inventory import Inventory
from tradewind.lca.characterize import factor_matrix
from tradewind.lca.montecarlo.distributions import Distributions
from tradewind.lca.montecarlo.emissions import DrawnEmissions
from tradewind.lca.montecarlo.inputs import DrawnLinks, mixing_markets
from tradewind.lca.montecarlo.trade import TradeYears
from tradewind.lca.solver.equations import Flags, Floats, Indices
from tradewind.lca.solver.ordering import sweep_order
from tradewind.lca.solver.repeated import RepeatedSupply
from tradewind.lca.solver.system import labels_of
from tradewind.regionalize.kinds import TRADE_MARKETS
from tradewind.regionalize.spatialization import place_emissions
from tradewind.tables.national import ADJUSTMENTS
from tradewind.tables.system import MARKET_PARTS
from tradewind.units import size

# Far below the sampling error of any feasible number of draws, and a third fewer sweeps than stored scores.
_RESIDUAL_LIMIT = 1e-8


class _Stream(IntEnum):
    """Each has its own random numbers, so that switching trade on leaves the exchanges' draws as they are."""

    INPUTS = 0
    EMISSIONS = 1
    TRADE = 2


@dataclass(frozen=True)
class Tables:
    """The store's tables of these names."""

    inventory: Inventory
    processes: pl.DataFrame
    links: pl.DataFrame
    factors: pl.DataFrame
    located_factors: pl.DataFrame
    market_parts: pl.DataFrame = field(default_factory=MARKET_PARTS.empty)
    adjustments: pl.DataFrame = field(default_factory=ADJUSTMENTS.empty)


class Model:
    """`demand` has a row for each process and a column for each alternative."""

    def __init__(
        self,
        tables: Tables,
        demand: Floats,
        category_keys: list[int],
        trade: TradeYears | None,
        coverage: Coverage,
    ) -> None:
        processes, inventory = tables.processes, tables.inventory
        process, supplier, amounts = (
            tables.links[name].to_numpy() for name in ("process_key", "supplier_key", "amount")
        )
        output = processes["output_amount"].to_numpy()
        self._supply = RepeatedSupply(
            output,
            process,
            supplier,
            amounts,
            demand,
            labels_of(processes),
            sweep_order(processes, supplier),
            _RESIDUAL_LIMIT,
        )
        self._inputs, self._emitted = Distributions(inventory.inputs), Distributions(inventory.emissions)
        self._trade = trade
        self._links, links_vary = self._drawn_links(tables, coverage)
        self._emissions, emissions_vary = self._drawn_emissions(tables, category_keys)
        self.is_certain = not (links_vary or emissions_vary)
        self.size = len(self._supply.links)
        self._fixed_runs = None if links_vary else self._supply.solve(amounts[self._supply.links])
        self._count_held_exchanges(tables, coverage)

    def scores(self, seed: int, draw: int) -> Floats:
        """A row for each alternative and a column for each category. Safe to call from several threads."""

        def generator(stream: _Stream) -> np.random.Generator:
            return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(draw, stream)))

        runs = self._fixed_runs
        if runs is None:
            drawn, baseline = self._inputs.draw(generator(_Stream.INPUTS)), self._inputs.amounts
            ratios = np.divide(drawn, baseline, out=np.ones_like(drawn), where=baseline != 0)
            shares = self._trade.draw(generator(_Stream.TRADE)) if self._trade else []
            try:
                runs = self._supply.solve(self._links.amounts(np.concatenate([ratios, shares, [1.0]])))
            except SolverError as error:
                raise SolverError(f"Draw {draw} of seed {seed} cannot be solved. {error}") from error
        return self._emissions.scores(runs, self._emitted.draw(generator(_Stream.EMISSIONS)))

    def _drawn_links(self, tables: Tables, coverage: Coverage) -> tuple[DrawnLinks, bool]:
        """The sources of variation: the inventory's inputs, the trade origins, and last (-1) a constant."""
        links = tables.links.select("process_key", "supplier_key", "amount", "exchange_key")
        links = links[self._supply.links]
        process, supplier = links["process_key"].to_numpy(), links["supplier_key"].to_numpy()
        source = links["exchange_key"].fill_null(-1).to_numpy().astype(np.intp)
        market = mixing_markets(tables.processes, process, supplier)
        varies = [self._inputs.varies, [False]]
        if self._trade:
            is_traded = tables.processes["kind"].is_in(TRADE_MARKETS).to_numpy()
            shares = np.flatnonzero((market >= 0) & is_traded[process])
            rows = self._trade.rows_of(tables.processes, process[shares], supplier[shares])
            source[shares] = np.where(rows < 0, -1, rows + len(self._inputs.varies))
            varies.insert(1, self._trade.varies)
            _count_steady_markets(tables.processes, process[shares], rows >= 0, coverage)
        flags = np.concatenate(varies)
        source %= len(flags)
        sizes = tables.processes.select(size("unit")).to_series().to_numpy()[supplier]
        return DrawnLinks(links["amount"].to_numpy(), source, market, flags, sizes), bool(flags[source].any())

    def _drawn_emissions(self, tables: Tables, category_keys: list[int]) -> tuple[DrawnEmissions, bool]:
        members, inventory = self._supply.processes, tables.inventory
        factors = tables.factors.filter(pl.col("category_key").is_in(category_keys))
        counted = inventory.emissions.join(factors, on="flow_id", how="semi", maintain_order="left")
        emitters = tables.processes[members].with_columns(process_key=pl.int_range(pl.len(), dtype=pl.Int32))
        characterized = Inventory(inventory.processes, inventory.inputs, counted, inventory.flows)
        positions = tables.processes[members].select("process_key", position=emitters["process_key"])
        parts = tables.market_parts.join(positions, on="process_key", maintain_order="left")
        parts = parts.with_columns(process_key="position")
        placed = place_emissions(characterized, emitters, parts, tables.adjustments)

        place = ["flow_key", "location"]
        places = placed.select(place).unique().sort(place)
        places = places.with_columns(
            flow_id=inventory.flows["flow_id"].gather(places["flow_key"]),
            place=pl.int_range(pl.len(), dtype=pl.Int32),
        )
        placed = placed.join(places, on=place, nulls_equal=True, maintain_order="left")
        located = tables.located_factors.filter(pl.col("category_key").is_in(category_keys))
        matrix = factor_matrix(places, factors, located, max(category_keys) + 1)[:, category_keys]
        rows = placed.select("exchange_key", "place", "scale", position="process_key")
        varies = self._emitted.varies[rows["exchange_key"].to_numpy()].any()
        return DrawnEmissions(rows, matrix, len(members)), bool(varies)

    def _count_held_exchanges(self, tables: Tables, coverage: Coverage) -> None:
        inventory = tables.inventory
        members = tables.processes[self._supply.processes]
        recipes = members.select(process_id=pl.coalesce("template_id", "process_id"))
        names = inventory.processes.join(recipes, on="process_id", how="semi")
        names = names.select("process_id", subject=pl.format("{} [{}]", "name", "location"))

        def count(topic: str, reason: str, exchanges: pl.DataFrame, held: Flags) -> None:
            coverage.add(topic, reason, exchanges.filter(held).join(names, on="process_id").select("subject"))

        for exchanges, drawn in ((inventory.inputs, self._inputs), (inventory.emissions, self._emitted)):
            reason = "The distribution's type or parameters cannot be used, so the amount is held fixed."
            count("unusable distribution", reason, exchanges, drawn.unusable)
        count(
            "uncertain input of 0",
            "Links are drawn as multiples of their amount, so an input of 0 stays 0.",
            inventory.inputs,
            self._inputs.varies & (self._inputs.amounts == 0),
        )


def _count_steady_markets(
    processes: pl.DataFrame, market: Indices, varies: Flags, coverage: Coverage
) -> None:
    steady = np.setdiff1d(market, market[varies])
    coverage.add(
        "market without yearly variation",
        "The trade data give this product's market the same shares in every year, so they are held fixed.",
        processes[steady].select(subject="product"),
    )
