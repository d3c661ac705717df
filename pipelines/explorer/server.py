"""Listening on loopback, until interrupted."""

import errno
import socket
import sys
import webbrowser
from contextlib import closing, suppress
from pathlib import Path
from threading import Thread

import uvicorn

from tradewind.errors import TradewindError

from .app import build_app
from .session import Session

_HOST, _USUAL_PORT = "127.0.0.1", 8642


def serve(store: Path, port: int | None, *, opens_browser: bool) -> None:
    with suppress(KeyboardInterrupt), listen(port) as listener, closing(Session(store)) as session:
        server = server_of(session)
        address = f"http://{_HOST}:{listener.getsockname()[1]}/"
        print(address, flush=True)
        print(f"Exploring {store} at that address. Ctrl-C stops it.", file=sys.stderr)
        if opens_browser:
            Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.run([listener])


def server_of(session: Session) -> uvicorn.Server:
    quiet = {"log_config": None, "log_level": "error", "access_log": False, "server_header": False}
    plain = {"ws": "none", "lifespan": "off", "proxy_headers": False, "timeout_graceful_shutdown": 2}
    return uvicorn.Server(uvicorn.Config(build_app(session), **quiet, **plain))


def listen(port: int | None) -> socket.socket:
    try:
        listener = socket.create_server((_HOST, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0)
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
        raise TradewindError(f"Port {port} {cause}. Choose another with --port.") from None
    # Else each answer on a kept connection waits 40 ms for the acknowledgement of its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
