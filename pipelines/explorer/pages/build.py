"""The build: what it rests on, its scenarios, and its successor."""

from starlette.responses import JSONResponse, Response

from tradewind.report.scenario import scenario_parts

from ....resources.analysis.scenarios.comparison import Comparison
from ....resources.store.overlay import with_scenario
from ..visit import Visit


def build(visit: Visit) -> Response:
    return visit.html("build.html", sources=visit.build.sources)


def scenario(visit: Visit) -> Response:
    with_scenario(visit.reader.snapshot, visit.text("name")).close()  # names the stored ones if this is none
    return visit.html("scenario_page.html", name=visit.text("name"))


def changes(visit: Visit) -> Response:
    name = visit.text("name")
    with with_scenario(visit.reader.snapshot, name) as snapshot:
        compared = Comparison(snapshot, name, visit.category_label)
        return visit.html(
            "changes.html",
            notes=compared.notes(),
            process_link=visit.process_address,
            process_links=visit.process_links,
            **scenario_parts(compared.log(), compared.mixes(), compared.scores()),
        )


def status(visit: Visit) -> Response:
    return JSONResponse({"build": visit.build.stamp, "has_successor": visit.build.has_successor()})


def move_on(visit: Visit) -> Response:
    visit.session.move_on()
    return Response(status_code=204)


ROUTES = [
    ("GET", "/build", build),
    ("GET", "/build/status", status),
    ("POST", "/build/newest", move_on),
    ("GET", "/scenario", scenario),
    ("GET", "/scenario/changes", changes),
]
