"""A web page elsewhere must neither read a store, which may be licensed, nor act on the explorer."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.middleware.trustedhost import TrustedHostMiddleware
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LARGEST_BODY = 5_000_000
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class OwnPagesOnly:
    """Another site may link to a page, and do nothing else."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        headers = Headers(scope=scope)
        own = f"http://{headers.get('host')}"
        is_own = headers.get("origin", own) == own and headers.get("sec-fetch-site", "none") in (
            "none",
            "same-origin",
        )
        is_link = scope["method"] == "GET" and headers.get("sec-fetch-dest") == "document"
        app = (
            self._app
            if is_own or is_link
            else PlainTextResponse("Requests from other sites are refused.", 403)
        )
        await app(scope, receive, send_guarded)


# Any other name could be one that its owner has pointed at this machine.
GUARDS = [
    Middleware(TrustedHostMiddleware, allowed_hosts=["127.0.0.1", "localhost"], www_redirect=False),
    Middleware(OwnPagesOnly),
]
