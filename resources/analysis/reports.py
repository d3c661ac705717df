"""Writing the report of a functional unit."""

import json
from pathlib import Path

import polars as pl

from tradewind.lca.reliance import share_through, weak_spots
from tradewind.report.lca import SANKEY_BRANCHES, SANKEY_CUTOFF, lca_page
from tradewind.report.result import Result
from tradewind.report.serialized import serialized_report
from tradewind.tables.trade import PRODUCTION

from ..files.targets import write_text
from .provenance import sources_of
from .supply_chain import Analysis
from .uncertainty import Sampling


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


def _result(analysis: Analysis, drawn: pl.DataFrame | None) -> Result:
    reader, demand, category = analysis.reader, analysis.demand, analysis.category
    return Result(
        category,
        reader.processes[list(demand)].with_columns(amount=pl.Series(list(demand.values()))),
        reader.beside_originals(demand),
        analysis.impacts,
        reader.processes,
        analysis.flows,
        None if drawn is None or drawn.is_empty() else drawn.filter(category_key=category["category_key"]),
    )
