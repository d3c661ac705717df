"""One request: what it asks, of which build and category, and how to answer it."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from typing import Any
from urllib.parse import quote, urlencode

from anyio import from_thread
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from tradewind.errors import TradewindError
from tradewind.report.page import new_environment

from .session import Session

BUILD_HEADER = "tradewind-build"
"""A page sends its build's stamp when it asks for a part."""
_MEDIA_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_environment = cache(lambda: new_environment(str(__package__)))


class Visit:
    def __init__(self, session: Session, request: Request, body: bytes = b"") -> None:
        self.session, self.build, self.reader = session, session.build, session.build.reader
        self.path, self.query, self.body = request.url.path, dict(request.query_params), body
        self.is_part, self._request = BUILD_HEADER in request.headers, request

    @contextmanager
    def solving(self) -> Iterator[None]:
        """Solves take turns. One whose page was left, or edited again, while it waited gives up its turn."""
        with self.build.solving:
            if from_thread.run(self._request.is_disconnected):
                raise TradewindError("Nobody waits for this answer.")
            yield

    @cached_property
    def category(self) -> dict:
        return self.reader.category(self.query.get("category") or None)

    @property
    def category_label(self) -> str:
        return label_of(self.category)

    def text(self, name: str) -> str:
        if not self.query.get(name):
            raise TradewindError(f"The address lacks its {name!r}.")
        return self.query[name]

    def number(self, name: str, default: float) -> float:
        try:
            if math.isfinite(number := float(self.query.get(name, default))):
                return number
        except ValueError:
            pass
        raise TradewindError(f"The {name!r} in the address should be a number.")

    def address(self, path: str, **query: Any) -> str:
        """It keeps the chosen category."""
        given = {name: value for name, value in query.items() if value is not None}
        if chosen := self.query.get("category"):
            given.setdefault("category", chosen)
        return f"{path}?{urlencode(given)}" if given else path

    def in_category(self, category: dict) -> str:
        return f"{self.path}?{urlencode(self.query | {'category': label_of(category)})}"

    def process_address(self, process_id: str) -> str:
        return self.address("/process", id=process_id)

    @property
    def process_links(self) -> dict[str, Callable[[dict], str]]:
        """For a table of processes."""
        return {"name": lambda row: self.process_address(row["process_id"])}

    def markup(self, template: str, **values: Any) -> str:
        return _environment().get_template(template).render(visit=self, category=self.category, **values)

    def html(self, template: str, status: int = 200, **values: Any) -> HTMLResponse:
        return HTMLResponse(self.markup(template, **values), status)

    def download(self, name: str, makers: dict[str, Callable[[], str | bytes]]) -> Response:
        """The file of the asked `format`."""
        if (ending := self.text("format")) not in makers:
            raise TradewindError(f"The format is one of {', '.join(makers)}; not {ending!r}.")
        attachment = f"attachment; filename*=UTF-8''{quote(name, safe='')}.{ending}"
        return Response(makers[ending](), 200, {"Content-Disposition": attachment}, _MEDIA_TYPES[ending])


def label_of(category: dict) -> str:
    return "{method}: {category}".format(**category)
