"""Brightway's serialized LCA report, version 1."""

import json
from typing import Any
from uuid import NAMESPACE_OID, uuid5

import numpy as np
import polars as pl

from tradewind.lca.contributions import labelled, largest, summed
from tradewind.lca.montecarlo import summarize
from tradewind.report.charts import histogram
from tradewind.report.result import Result

_HINTON, _TREEMAP, _CONCENTRATED, _SMOOTHED_POINTS = 5, 25, 4, 200


def serialized_report(result: Result) -> dict[str, Any]:
    score, category = result.headline["score"], result.category
    processes, flows = labelled(result.by("process")), labelled(result.by("flow"))
    cells = summed(result.impacts, ["process_key", "flow_id"])
    shares = np.sort(cells["score"].to_numpy() / score) if score else np.zeros(0)
    children = labelled(largest(result.by("process"), _TREEMAP)).select(name="label", size="score")
    report = {
        "score": score,
        "activity": [list(row) for row in result.demand.select("name", "amount", "unit").iter_rows()],
        "method": {"name": "{method}: {category}".format(**category), "unit": category["unit"]},
        "contribution": {
            "hinton": _hinton(result, processes.head(_HINTON), flows.head(_HINTON)) | {"total": score},
            "treemap": {"name": "LCA result", "size": score, "children": children.to_dicts()},
            "herfindahl": float(np.square(shares).sum()),
            "concentration": float(shares[-_CONCENTRATED:].sum()),
        },
        "monte carlo": None if result.draws is None else _monte_carlo(result.draws),
    }
    # From the content, so that the same question gives the same file.
    uuid = uuid5(NAMESPACE_OID, json.dumps(report)).hex
    return report | {"metadata": {"version": 1, "type": "Brightway2 serialized LCA report", "uuid": uuid}}


def _hinton(result: Result, processes: pl.DataFrame, flows: pl.DataFrame) -> dict[str, Any]:
    keys = result.processes.select("process_id", "process_key")
    across = processes.select("process_id").with_row_index("x").join(keys, on="process_id")
    down = flows.select("flow_id").with_row_index("y")
    cells = result.impacts.join(across, on="process_key").join(down, on="flow_id")
    return {
        "xlabels": processes["label"].to_list(),
        "ylabels": flows["label"].to_list(),
        "results": [list(row) for row in summed(cells.sort("x", "y", "score"), ["x", "y"]).iter_rows()],
    }


def _monte_carlo(draws: pl.DataFrame) -> dict[str, Any]:
    """Both curves are densities. The histogram's points trace the outline of its bars."""
    from scipy.stats import gaussian_kde

    summary, scores = summarize(draws).row(0, named=True), draws["score"].to_numpy()
    counts, edges = histogram(scores)
    heights = [0, *np.repeat(counts / len(scores) / np.diff(edges), 2), 0]
    outline = np.column_stack([np.repeat(edges, 2), heights])
    along = np.linspace(edges[0], edges[-1], _SMOOTHED_POINTS)
    smoothed = np.column_stack([along, gaussian_kde(scores)(along)]) if len(counts) > 1 else outline
    return {
        "statistics": {
            "interval": [summary["low"], summary["high"]],
            "median": summary["median"],
            "mean": summary["mean"],
        },
        "smoothed": smoothed.tolist(),
        "histogram": outline.tolist(),
    }
