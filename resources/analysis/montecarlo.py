"""Monte Carlo on a store."""

import logging
from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import TradewindError
from tradewind.lca.montecarlo.model import Model, Tables
from tradewind.lca.montecarlo.simulation import Progress, run_draws
from tradewind.lca.montecarlo.trade import TradeYears, yearly_origins
from tradewind.lca.solver.equations import Floats
from tradewind.tables.impact import CATEGORIES, FACTORS, LOCATED_FACTORS
from tradewind.tables.montecarlo import MONTE_CARLO_DRAWS
from tradewind.tables.national import ADJUSTMENTS
from tradewind.tables.system import LINKS, MARKET_PARTS, PROCESSES
from tradewind.tables.trade import NET_EXPORTS, PRODUCTION, SELECTION, SUPPLY, TRADE_YEARS

from ..store import Snapshot
from ..store.trade_batches import screened_batches

logger = logging.getLogger("tradewind")


def simulate(
    snapshot: Snapshot,
    demands: Mapping[str, Mapping[int, float]],
    category_keys: Sequence[int],
    *,
    draws: int,
    seed: int,
    first_draw: int = 0,
    trade: bool = False,
    progress: Progress | None = None,
    coverage: Coverage | None = None,
) -> pl.DataFrame:
    """The `score` of each `alternative` and `category_key` in each `draw`. All alternatives share a draw.

    Args:
        demands: for each alternative's name, the amount of each `process_key`.
        first_draw: a draw depends only on `seed` and its number, so chunks can be computed apart.
        trade: also draw the year whose trade shares the markets have, and the errors of estimated production.
        progress: called with the number of draws done.
        coverage: counts what had to be held fixed. Without it, that is logged.
    """
    for name, number in (("number of draws", draws), ("seed", seed), ("first draw", first_draw)):
        if number < 0:
            raise TradewindError(f"The {name} must be 0 or more, not {number}.")
    if not (draws and demands and category_keys):
        return MONTE_CARLO_DRAWS.empty().select("alternative", "draw", "category_key", "score")
    _require_keys("category_key", category_keys, snapshot.read(CATEGORIES).height)
    processes = snapshot.read(PROCESSES)
    links = snapshot.read(LINKS, ["process_key", "supplier_key", "amount", "exchange_key"])
    parts, adjustments = (
        snapshot.read(t) if snapshot.has(t) else t.empty() for t in (MARKET_PARTS, ADJUSTMENTS)
    )
    factors, located = map(snapshot.read, (FACTORS, LOCATED_FACTORS))
    tables = Tables(snapshot.inventory(), processes, links, factors, located, parts, adjustments)
    held = coverage or Coverage()
    years = _trade_years(snapshot) if trade else None
    model = Model(tables, _demand_matrix(demands, processes.height), list(category_keys), years, held)
    if model.is_certain:
        held.add_one("no uncertainty", "Nothing in the supply chain varies, so all draws are equal.", "")
    if coverage is None:
        _log(held)
    numbers = range(first_draw, first_draw + draws)
    return run_draws(model, list(demands), category_keys, numbers, seed, progress)


def _demand_matrix(demands: Mapping[str, Mapping[int, float]], processes: int) -> Floats:
    matrix = np.zeros((processes, len(demands)))
    for column, amounts in enumerate(demands.values()):
        _require_keys("process_key", list(amounts), processes)
        matrix[list(amounts), column] = list(amounts.values())
    return matrix


def _require_keys(name: str, keys: Sequence[int], count: int) -> None:
    if unknown := [key for key in keys if not 0 <= key < count]:
        raise TradewindError(f"The store has no {name} {unknown[0]}.")


def _trade_years(snapshot: Snapshot) -> TradeYears:
    tables = [snapshot.read(table) for table in (NET_EXPORTS, SUPPLY, PRODUCTION, SELECTION)]
    years = snapshot.read(TRADE_YEARS)
    batches = []
    for flows in screened_batches(snapshot):
        codes = flows["hs"].unique().implode()
        net_exports, supply, production, selection = (t.filter(pl.col("hs").is_in(codes)) for t in tables)
        batches.append(yearly_origins(flows, net_exports, supply, production, selection, years))
    return TradeYears(pl.concat(batches), snapshot.read(PRODUCTION))


def _log(held: Coverage) -> None:
    totals = held.frame().group_by("topic", "reason", maintain_order=True).agg(pl.col("count").sum())
    for topic, reason, count in totals.iter_rows():
        logger.warning("Monte Carlo, %s (%s): %s", topic, f"{count:,}", reason)
