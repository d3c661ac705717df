import pytest

from tradewind import open_store


@pytest.fixture(scope="session")
def store(example_store):
    with open_store(example_store) as opened:
        yield opened
