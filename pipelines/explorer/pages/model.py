"""The model editor. The browser keeps the lines, and sends them with every question."""

import re
from typing import Any

import polars as pl
from pydantic import BaseModel, Field, FiniteFloat, ValidationError
from starlette.responses import JSONResponse, Response

from tradewind.errors import InputError, TradewindError
from tradewind.model.faults import ModelError
from tradewind.report import charts
from tradewind.report.comparison import side_by_side
from tradewind.report.text import number, percent

from ....resources.analysis.models.api import ScoredModel
from ....resources.analysis.models.assessment import Models, assess_model
from ....resources.analysis.models.editing import COLUMNS, MOST_LINES, cells_of, model_csv
from ..guards import LARGEST_BODY
from ..visit import Visit
from .process import impact_parts

_MOST_MODELS, _COMPARED, _GROUPS, _OFFERED = 100, 8, 8, 8
_GROUPINGS = ("product", "stage", "origin")
_CANDIDATE = re.compile(r"(?P<item>.+?)  \((?:flow; compartment (?P<compartment>.*)|.*)\)(?:  .*)?")


class _Sent(BaseModel):
    name: str
    lines: list[dict[str, str]] = Field(max_length=MOST_LINES)
    before: dict[str, FiniteFloat] = {}
    """Each model's score before the last edit."""


def editor(visit: Visit) -> Response:
    """The example buys the products for which origin matters most."""
    spreads = visit.build.spreads(visit.category).head(3)
    example = spreads.select(item="product", amount=pl.lit("1"), unit="per", location="highest_in").to_dicts()
    settings = {"columns": COLUMNS, "largestFile": LARGEST_BODY, "example": example}
    return visit.html("editor.html", settings=settings)


def items(visit: Visit) -> Response:
    found = visit.build.search(visit.query.get("q", ""), 1, visit.category)
    return visit.html("items.html", products=found.products.head(_OFFERED), place=found.place)


def upload(visit: Visit) -> Response:
    name, lines, remarks = cells_of(visit.text("name"), visit.body)
    return JSONResponse({"name": name, "lines": lines, "remarks": remarks})


def score(visit: Visit) -> Response:
    """What to say under each line, by row, and the results."""
    sent = _sent(visit)
    try:
        models = _assessed(visit, sent)
    except ModelError as error:
        lines = {row: _fault(fault) for fault in error.faults for row in fault["rows"]}
        return JSONResponse({"lines": lines, "html": visit.markup("unscored.html", rows=sorted(lines))})
    rows = pl.concat(models.lines(name, visit.category) for name in models.names).to_dicts()
    scores = models.scores(visit.category_label).select("alternative", "score")
    return JSONResponse({
        "lines": {line["row"]: _match(line, sent.lines[line["row"] - 1]) for line in rows},
        "scores": dict(scores.iter_rows()),
        "html": visit.markup("footprint.html", before=sent.before, **_footprint(visit, models)),
    })  # fmt: skip


def details(visit: Visit) -> Response:
    with visit.solving():
        models = _assessed(visit, _sent(visit)).only([name := visit.text("model")])
        better = models.better_origins(name, visit.category).head(_OFFERED)
        return visit.html(
            "details.html", better=better, **impact_parts(models.analysis(name, visit.category))
        )


def download(visit: Visit) -> Response:
    sent = _sent(visit)
    makers = {
        "csv": lambda: model_csv(sent.lines),
        "xlsx": lambda: ScoredModel(_assessed(visit, sent)).workbook(visit.query.get("category")),
        "html": lambda: ScoredModel(_assessed(visit, sent)).page(visit.category_label),
    }
    with visit.solving():
        return visit.download(sent.name, makers)


def _sent(visit: Visit) -> _Sent:
    try:
        return _Sent.model_validate_json(visit.body)
    except ValidationError as error:
        raise TradewindError(f"That is no model: {error.errors()[0]['msg']}.") from None


def _assessed(visit: Visit, sent: _Sent) -> Models:
    models = assess_model(visit.reader, sent.lines, {}, sent.name)
    if len(models.names) > _MOST_MODELS:
        cause = (
            f"holds {len(models.names):,} models, and the editor takes {_MOST_MODELS}; use `tradewind model`"
        )
        raise InputError(sent.name, cause)
    return models


def _footprint(visit: Visit, models: Models) -> dict[str, Any]:
    outermost = models.outermost().names
    shown, category = models.only(outermost[:_COMPARED]), visit.category
    groups = {by: {name: shown.groups(name, category, by) for name in shown.names} for by in _GROUPINGS}
    scores = shown.scores()
    return {
        "compared": side_by_side(category, scores, groups),
        "not_compared": len(outermost) - len(shown.names),
        "bars": {by: charts.group_bars(of[shown.names[0]], _GROUPS) for by, of in groups.items()},
        "scores": scores.select("category", "score", "unit", "method"),
        "notes": shown.notes(None),
        "warnings": shown.warnings(visit.category_label),
        "all_warnings": shown.warnings(None),
    }


def _match(line: dict, cells: dict[str, str]) -> dict[str, Any]:
    """An amount that had to be worked out, or whose comma had to be understood, is shown as it was read."""
    amount = f"{line['amount']:.12g}"
    read = "" if amount == cells.get("amount", "").strip() else f"{amount} {line['unit'] or 'times'}"
    words = ("Fallback" * line["fallback"], read, line["matched"], line["note"])
    return {
        "score": number(line["score"]),
        "share": percent(line["share"]),
        "kind": line["kind"],
        "text": " · ".join(filter(None, words)),
        "isFallback": line["fallback"],
    }


def _fault(fault: dict) -> dict[str, Any]:
    """A candidate that names an item comes with the `cells` that choose it."""

    def offered(text: str) -> dict[str, Any]:
        found = _CANDIDATE.fullmatch(text)
        cells = found and {
            name: cell for name, cell in found.groupdict().items() if cell not in (None, "none")
        }
        return {"text": text, "cells": cells}

    cause = fault["cause"]
    return {
        "fault": cause[0].upper() + cause[1:],
        "candidates": list(map(offered, fault["candidates"][:_OFFERED])),
    }


ROUTES = [
    ("GET", "/model", editor),
    ("GET", "/model/items", items),
    ("POST", "/model/upload", upload),
    ("POST", "/model/score", score),
    ("POST", "/model/details", details),
    ("POST", "/model/download", download),
]
