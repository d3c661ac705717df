"""Writing the report of a functional unit."""

import json
from pathlib import Path

import polars as pl

from tradewind.errors import InputError
from tradewind.lca.reliance import share_through, weak_spots
from tradewind.report.lca import SANKEY_BRANCHES, SANKEY_CUTOFF, lca_page
from tradewind.report.result import Result
from tradewind.report.serialized import serialized_report
from tradewind.tables.impact import UNREGIONALIZED_SCORES
from tradewind.tables.trade import PRODUCTION

from ..files import replacing
from .analysis import Analysis
from .provenance import sources_of
from .reader import Reader
from .uncertainty import Sampling


def check_target(file: Path, *suffixes: str) -> None:
    """Called before the work, which can take minutes."""
    if file.suffix.lower() not in suffixes:
        raise InputError(file, f"should end in {' or '.join(suffixes)}")
    if not file.parent.is_dir():
        raise InputError(file, "its folder does not exist")
    if file.is_dir():
        raise InputError(file, "is a folder")


def write_text(file: Path, text: str) -> None:
    with replacing(file) as draft:
        draft.write_text(text, encoding="utf-8")


def write_report(file: Path, analysis: Analysis, drawn: pl.DataFrame | None, sampling: Sampling) -> None:
    result, reader = _result(analysis, drawn), analysis.reader
    if file.suffix.lower() == ".json":
        write_text(file, json.dumps(serialized_report(result), ensure_ascii=False, indent=1) + "\n")
        return
    spots = weak_spots(reader.processes, reader.snapshot.read(PRODUCTION))
    reliance = {name: share_through(analysis.chain, analysis.runs, marked) for name, marked in spots.items()}
    tree = analysis.tree(SANKEY_CUTOFF, SANKEY_BRANCHES)
    sampled = f"seed {sampling.seed}, trade shares {'drawn by year' if sampling.trade else 'fixed'}"
    write_text(file, lca_page(result, tree, reliance, sources_of(reader.snapshot, reader.scenario), sampled))


def scores_beside_originals(reader: Reader, demand: dict[int, float]) -> pl.DataFrame:
    """Each category's `score`, and the `unregionalized` one if every process has an original."""
    original = pl.when(kind="original").then("process_id").otherwise("template_id")
    wanted = reader.processes[list(demand)].select(
        process_id=original, amount=pl.Series(list(demand.values()))
    )
    stored = reader.snapshot.scan(UNREGIONALIZED_SCORES).join(wanted.lazy(), on="process_id").collect()
    total = pl.when(pl.len() == len(demand)).then((pl.col("score") * pl.col("amount")).sort().sum())
    before = stored.group_by("category_key").agg(unregionalized=total)
    return (
        reader.score({"": demand})
        .drop("alternative")
        .join(before, on="category_key", how="left", maintain_order="left")
    )


def _result(analysis: Analysis, drawn: pl.DataFrame | None) -> Result:
    reader, demand, category = analysis.reader, analysis.demand, analysis.category
    return Result(
        category,
        reader.processes[list(demand)].with_columns(amount=pl.Series(list(demand.values()))),
        scores_beside_originals(reader, demand),
        analysis.impacts,
        reader.processes,
        analysis.flows,
        None if drawn is None or drawn.is_empty() else drawn.filter(category_key=category["category_key"]),
    )
