"""The routes, and what becomes of a request that fails."""

import mimetypes
from collections.abc import Callable

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from tradewind.errors import TradewindError

from .guards import GUARDS, LARGEST_BODY
from .pages import build, model, process, product, search
from .session import Session
from .visit import BUILD_HEADER, Visit

_MOVED_ON = "The explorer has moved on to a newer build. Reload this page."
_BROKEN = "Tradewind failed on this. The terminal that runs the explorer has the details."


def build_app(session: Session) -> Starlette:
    def route(method: str, path: str, page: Callable[[Visit], Response]) -> Route:
        async def answer(request: Request) -> Response:
            visit = Visit(session, request, await request.body())
            if request.headers.get(BUILD_HEADER, visit.build.stamp) != visit.build.stamp:
                return _problem(visit, 409, _MOVED_ON)
            try:
                return await run_in_threadpool(page, visit)
            except TradewindError as error:
                return _problem(visit, 400, str(error))

        return Route(path, answer, methods=[method])

    mimetypes.add_type("text/javascript", ".js")  # Windows may say otherwise, and browsers then run no module
    pages = (search, product, process, model, build)
    return Starlette(
        routes=[
            *(route(*listed) for page in pages for listed in page.ROUTES),
            Mount("/static", StaticFiles(packages=[(str(__package__), "static")])),
        ],
        middleware=GUARDS,
        exception_handlers={
            404: lambda request, _: _problem(
                Visit(session, request), 404, "There is no page at this address."
            ),
            500: lambda request, _: _problem(Visit(session, request), 500, _BROKEN),
        },
        max_body_size=LARGEST_BODY,
    )


def _problem(visit: Visit, status: int, message: str) -> Response:
    try:
        visit.category  # noqa: B018
    except TradewindError:
        del visit.query["category"]
    return visit.html("problem.html" if visit.is_part else "problem_page.html", status, message=message)
