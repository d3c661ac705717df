import shutil
import socket

import pytest

from tests.released.contract import STUDIES
from tests.support import tradewind_in_process


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    def refuse(*_, **__):
        pytest.fail("these tests reach no address")

    for name in ("connect", "connect_ex"):
        monkeypatch.setattr(socket.socket, name, refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.delenv("TRADEWIND_STORE", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example's data under its released study and profile. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("released") / "example"
    tradewind_in_process("init", folder)
    return shutil.copytree(STUDIES / "example", folder, dirs_exist_ok=True)


@pytest.fixture
def copy(example_store, tmp_path):
    """The example's store, to write to, in the place where it is looked for by default."""
    return shutil.copytree(example_store, tmp_path / "tradewind-store")
