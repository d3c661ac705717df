import gc
import shutil
import sys

import pytest
from filelock import FileLock

from tests.pantry import Pantry
from tests.support import REPOSITORY, SHARED_DATA, tradewind_cli


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip(f"needs the public data sets in {SHARED_DATA}")
    return SHARED_DATA


@pytest.fixture(scope="session")
def built_once(tmp_path_factory, worker_id):
    """Builds a study into a store that all test workers share. Copy the store before changing it."""
    base = tmp_path_factory.getbasetemp()
    folder = base if worker_id == "master" else base.parent

    def build(name, *arguments):
        store = folder / name
        with FileLock(folder / f"{name}.lock"):
            if not (done := folder / f"{name}.done").exists():
                tradewind_cli("run", *arguments, "--store", store)
                done.touch()
        return store

    return build


@pytest.fixture(scope="session")
def example_store(built_once):
    return built_once("example-store")


@pytest.fixture(scope="session")
def uslci_store(built_once, shared_data):
    return built_once("uslci-store", REPOSITORY / "examples" / "uslci")


@pytest.fixture(scope="module")
def bd(tmp_path_factory):
    """`bw2data`, with its projects in an empty folder."""
    folder = tmp_path_factory.mktemp("projects")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BRIGHTWAY2_DIR", str(folder))
        was_loaded = "bw2data" in sys.modules
        bd = pytest.importorskip("bw2data")
        if was_loaded:
            bd.projects.change_base_directories(folder, folder)
        gc.freeze()
        yield bd
        gc.unfreeze()


@pytest.fixture(autouse=True)
def cheap_changes_of_project(request):
    """Brightway collects garbage at each change of project, which would go through all that is imported."""
    if "bd" in request.fixturenames:
        gc.freeze()


@pytest.fixture(scope="session")
def pantry(tmp_path_factory):
    return Pantry(tmp_path_factory.mktemp("pantry"))


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium that calls nobody. Playwright's event loop must not outlive the module."""
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("needs chromium")
    off = ["gpu", "quic", "background-networking", "component-update", "sync"]
    flags = ["--no-first-run", *(f"--disable-{feature}" for feature in off)]
    with (
        playwright.sync_playwright() as driver,
        driver.chromium.launch(executable_path=chromium, args=flags) as launched,
    ):
        yield launched
