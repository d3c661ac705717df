"""Results for the functional units that the study lists."""

import logging
from typing import TYPE_CHECKING

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, TradewindError
from tradewind.tables.lca import LCA_CONTRIBUTIONS, LCA_SCORES
from tradewind.tables.montecarlo import MONTE_CARLO_DRAWS

from ..resources.analysis.reader import Demand, Reader
from ..resources.study import Study
from .framework import Step, stage

if TYPE_CHECKING:
    from ..resources.analysis.supply_chain import Analysis

logger = logging.getLogger("tradewind")
_CONTRIBUTORS, _CHUNK = 25, 250


@stage(
    group="lca",
    writes=[LCA_SCORES, LCA_CONTRIBUTIONS],
    after=["scores"],
    settings=["lca.units"],
    checks={"contributions_add_up": "Every grouping of contributions adds up to the score."},
)
def lca_scores(step: Step) -> None:
    """Scores of the study's functional units, and their largest contributors."""
    from tradewind.lca.contributions import groupings_add_up

    from ..resources.analysis.supply_chain import Analysis

    reader = Reader(step.upstream)
    demands = _demands(step.study, reader)
    scores = reader.score(demands) if demands else LCA_SCORES.empty()
    parts = [LCA_CONTRIBUTIONS.empty()]
    for name, demand in demands.items():
        unit = Analysis(reader, demand)
        for category in reader.categories.iter_rows(named=True):
            parts += _contributors(name, unit.in_category(category))
    contributions = pl.concat(parts)
    step.verify("contributions_add_up", groupings_add_up(scores, contributions))
    step.write(LCA_SCORES, scores)
    step.write(LCA_CONTRIBUTIONS, contributions)


def _chunks(study: Study) -> list[str]:
    """A key names its draws, so asking for more draws leaves the full chunks fresh."""
    draws = study.lca.draws if study.lca.units else 0
    return [f"{first}-{min(first + _CHUNK, draws) - 1}" for first in range(0, draws, _CHUNK)]


@stage(
    group="lca",
    writes=[MONTE_CARLO_DRAWS],
    after=["scores"],
    settings=["lca.units", "lca.seed", "lca.trade_uncertainty"],
    partitions=_chunks,
)
def monte_carlo_draws(step: Step) -> None:
    """Seeded Monte Carlo scores of the study's functional units; a partition for each chunk of draws."""
    from ..resources.analysis.montecarlo import simulate

    settings, reader = step.study.lca, Reader(step.upstream)
    first, last = map(int, str(step.partition).split("-"))

    def progress(done: int) -> None:
        logger.info("Monte Carlo: %s of %s draws", first + done, settings.draws, extra={"under_way": True})

    drawn = simulate(
        step.upstream,
        _demands(step.study, reader),
        reader.categories["category_key"].to_list(),
        draws=last - first + 1,
        first_draw=first,
        seed=settings.seed,
        trade=settings.trade_uncertainty,
        progress=progress,
        coverage=step.coverage if first == 0 else Coverage(),  # the same in every chunk, so counted once
    )
    step.write(MONTE_CARLO_DRAWS, drawn.join(reader.categories, on="category_key"))


def _demands(study: Study, reader: Reader) -> dict[str, Demand]:
    demands = {}
    for name, unit in study.lca.units.items():
        try:
            [demands[name]] = reader.demands([unit])
        except TradewindError as error:
            raise InputError(study.file, str(error), f"lca.units.{name}") from error
    return demands


def _contributors(name: str, analysis: "Analysis") -> list[pl.DataFrame]:
    from tradewind.lca.contributions import labelled, largest

    parts = []
    for by in ("process", "flow", "product", "country"):
        groups = labelled(largest(analysis.contributions(by), _CONTRIBUTORS)).with_row_index("rank", 1)
        same = {"alternative": name, "grouped_by": by, **analysis.category}
        rows = groups.with_columns(contributor="label", **{key: pl.lit(value) for key, value in same.items()})
        parts.append(LCA_CONTRIBUTIONS.conform(rows))
    return parts
