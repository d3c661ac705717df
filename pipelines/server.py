"""Dagster's web server and daemon, as child processes that end with this one."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from tradewind.errors import TradewindError

from ..resources.store.history import dagster_home, open_instance
from ..resources.store.liveness import has_server
from ..resources.study.workspace import Workspace
from .automation import SERVER_VARIABLE
from .commands.options import WORKSPACE_VARIABLE
from .dagster_runs import sync_partitions
from .dead_runs import end_dead_runs
from .jobs import LOCATION

_HOST = "127.0.0.1"
_GRACE_SECONDS = 15
_WINDOWS = os.name == "nt"


def serve(workspace: Workspace, port: int) -> int:
    """Serve until interrupted, and return the exit status."""
    with socket.socket() as probe:
        if probe.connect_ex((_HOST, port)) == 0:
            raise TradewindError(f"Port {port} is in use. Choose another with --port.")
    store = workspace.store()
    store.create()
    with open_instance(store.root) as instance:
        end_dead_runs(instance, store.root)
        sync_partitions(instance, workspace.study())
    home = dagster_home(store.root)
    environment = {
        "PYTHONWARNINGS": "ignore",  # Dagster warns of its own beta arguments at every tick
        **os.environ,
        "DAGSTER_HOME": str(home),
        "DAGSTER_DISABLE_TELEMETRY": "1",  # holds even if the settings are lost
        WORKSPACE_VARIABLE: workspace.to_json(),
        SERVER_VARIABLE: uuid4().hex,
    }
    location = ["--module-name", LOCATION]
    command = [sys.executable, "-m", "dagster", "dev", *location, "--host", _HOST, "--port", str(port)]
    print(
        f"Starting Dagster's UI at http://{_HOST}:{port} on {store.root}. Ctrl-C stops it.", file=sys.stderr
    )
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    # In a session of their own, the server, the daemon and all their runs can be stopped as one.
    # They import from their working directory, so it is one without code.
    server = subprocess.Popen(
        [*command, "--log-level", "warning"], env=environment, cwd=home / "events", start_new_session=True
    )
    try:
        return server.wait()
    except KeyboardInterrupt:
        return 0
    finally:
        _stop(server)
        _end_runs(store.root)


def _stop(server: subprocess.Popen) -> None:
    if not _WINDOWS:  # there, the console has already sent Ctrl-C to every child
        server.send_signal(signal.SIGINT)
    with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
        server.wait(_GRACE_SECONDS)
    if not _WINDOWS:
        with suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)
    elif server.poll() is None:
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(server.pid)], capture_output=True, check=False)
    server.wait()


def _end_runs(store_root: Path) -> None:
    deadline = time.monotonic() + 3
    while has_server(store_root) and time.monotonic() < deadline:  # killed processes take a moment to go
        time.sleep(0.1)
    with open_instance(store_root) as instance:
        end_dead_runs(instance, store_root)
