"""Dagster's web server and daemon, as child processes that end with this one."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress

from tradewind.errors import TradewindError

from ..resources.store.history import dagster_home, open_instance
from ..resources.study.workspace import Workspace
from .commands.options import WORKSPACE_VARIABLE
from .dagster_runs import sync_partitions

_HOST = "127.0.0.1"
_GRACE_SECONDS = 15


def serve(workspace: Workspace, port: int) -> int:
    """Serve until interrupted, and return the exit status."""
    with socket.socket() as probe:
        if probe.connect_ex((_HOST, port)) == 0:
            raise TradewindError(f"Port {port} is in use. Choose another with --port.")
    store = workspace.store()
    store.create()
    with open_instance(store.root) as instance:
        sync_partitions(instance, workspace.study())
    home = dagster_home(store.root)
    environment = os.environ | {"DAGSTER_HOME": str(home), WORKSPACE_VARIABLE: workspace.to_json()}
    environment.setdefault(
        "PYTHONWARNINGS", "ignore"
    )  # Dagster warns of its own beta arguments at every tick
    location = ["--module-name", f"{__package__}.location"]
    command = [sys.executable, "-m", "dagster", "dev", *location, "--host", _HOST, "--port", str(port)]
    print(
        f"Starting Dagster's UI at http://{_HOST}:{port} on {store.root}. Ctrl-C stops it.", file=sys.stderr
    )
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    # In a session of their own, the server, the daemon and all their runs can be stopped as one.
    server = subprocess.Popen(
        [*command, "--log-level", "warning"], env=environment, cwd=home, start_new_session=True
    )
    try:
        return server.wait()
    except KeyboardInterrupt:
        return 0
    finally:
        _stop(server)


def _stop(server: subprocess.Popen) -> None:
    if os.name == "nt":  # the console has already sent Ctrl-C to every child
        server.wait()
        return
    server.send_signal(signal.SIGINT)
    with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
        server.wait(_GRACE_SECONDS)
    with suppress(ProcessLookupError):
        os.killpg(server.pid, signal.SIGKILL)
    server.wait()
