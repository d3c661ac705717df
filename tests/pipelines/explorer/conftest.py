import pytest

from tests.pipelines.explorer.site import serving
from tradewind import open_store


@pytest.fixture(scope="package")
def site(example_store):
    with serving(example_store) as started:
        yield started


@pytest.fixture(scope="package")
def store(example_store):
    with open_store(example_store) as opened:
        yield opened
