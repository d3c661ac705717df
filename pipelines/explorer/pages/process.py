"""A process, and its supply chain level by level."""

from typing import Any

import polars as pl
from starlette.responses import Response

from tradewind.report import charts
from tradewind.report.maps import WorldMap, scale_of_scores
from tradewind.report.result import score_table, with_change

from ....resources.analysis.assessment import Assessment
from ....resources.analysis.audit import audit_of
from ....resources.analysis.process import Process
from ....resources.analysis.reports import Report
from ....resources.analysis.supply_chain import Analysis
from ....resources.analysis.uncertainty import Sampling
from ....resources.analysis.warnings import warnings_of
from ....resources.analysis.whereabouts import whereabouts_of
from ..visit import Visit

_FIRST_INPUTS, _FURTHER_INPUTS, _CONTRIBUTORS, _TRADE_ROWS = 8, 40, 8, 2000


def process(visit: Visit) -> Response:
    asked = _asked(visit)
    scores = score_table(visit.reader.beside_originals({asked.key: 1.0}))
    headline = scores.row(visit.category["category_key"], named=True)
    is_regionalized = (
        visit.reader.processes.filter(product=asked.row["product"])["kind"] != "original"
    ).any()
    return visit.html(
        "process.html",
        headline=headline,
        scores=scores,
        category_links={"category": visit.in_category},
        scenarios=with_change(asked.in_scenarios(), "baseline"),
        scenario_links={"scenario": lambda row: visit.address("/scenario", name=row["scenario"])},
        is_regionalized=is_regionalized,
        warnings=warnings_of(visit.reader, [{asked.key: 1.0}], [visit.category]),
        all_warnings=warnings_of(visit.reader, [{asked.key: 1.0}], visit.reader.categories.to_dicts()),
        **_level(asked, 1.0, headline["score"], 0),
    )


def level(visit: Visit) -> Response:
    """What an `amount` of a process takes, as parts `of` the score at the top of the page."""
    place = visit.number("amount", 1), visit.number("of", 0), max(int(visit.number("skip", 0)), 0)
    return visit.html("level.html", **_level(_asked(visit), *place))


def emissions(visit: Visit) -> Response:
    rows = _asked(visit).emissions().with_columns(pl.col("amount", "score") * visit.number("amount", 1))
    return visit.html("emissions.html", rows=rows, total=visit.number("of", 0))


def trade(visit: Visit) -> Response:
    asked = _asked(visit)
    return visit.html("trade.html", process=asked, tables=asked.trade(), most=_TRADE_ROWS)


def peers(visit: Visit) -> Response:
    asked = _asked(visit)
    rows = asked.peers()
    # Two data sets of one place are both listed, and neither is drawn.
    single = rows.filter(pl.col("location").is_unique())
    scores, ids = (dict(single.select("location", column).iter_rows()) for column in ("score", "process_id"))
    return visit.html(
        "peers.html",
        process=asked,
        rows=rows,
        map=WorldMap(scores, scale_of_scores(rows["score"])),
        country_link=lambda country: visit.process_address(ids[country]),
        links={"location": visit.process_links["name"]},
    )


def impact(visit: Visit) -> Response:
    with visit.solving():
        analysis = Analysis(visit.reader, {_asked(visit).key: 1.0}, visit.category)
        return visit.html("impact.html", **impact_parts(analysis))


def impact_parts(analysis: Analysis) -> dict[str, Any]:
    """All that takes a solve."""
    audit = audit_of(analysis)
    return {
        "causes": charts.waterfall(audit.causes, audit.score),
        "whereabouts": whereabouts_of(analysis),
        "contributors": {
            by: charts.group_bars(analysis.contributions(by), _CONTRIBUTORS)
            for by in ("country", "process", "flow")
        },
    }


def report(visit: Visit) -> Response:
    key = _asked(visit).key
    name = visit.reader.label(key)
    made = Report(Assessment(visit.reader, {name: {key: 1.0}}), visit.category_label, Sampling(0, 0, False))
    with visit.solving():
        return visit.download(name, {"html": made.page, "xlsx": made.workbook})


def _asked(visit: Visit) -> Process:
    return Process(visit.reader, visit.text("id"), visit.category)


def _level(asked: Process, amount: float, total: float, skip: int) -> dict[str, Any]:
    inputs = asked.inputs.slice(skip).with_columns(pl.col("amount", "score") * amount)
    shown = _FURTHER_INPUTS if skip else _FIRST_INPUTS
    shown += inputs.height == shown + 1
    return {
        "process": asked,
        "amount": amount,
        "total": total,
        "inputs": inputs.head(shown),
        "rest": inputs.slice(shown),
        "skip": skip,
        "direct": 0 if skip else asked.direct * amount,
    }


ROUTES = [
    ("GET", "/process", process),
    ("GET", "/process/level", level),
    ("GET", "/process/emissions", emissions),
    ("GET", "/process/trade", trade),
    ("GET", "/process/peers", peers),
    ("GET", "/process/impact", impact),
    ("GET", "/process/report", report),
]
