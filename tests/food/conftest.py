import pytest

from tests.food.pantry import Pantry


@pytest.fixture(scope="session")
def pantry(tmp_path_factory):
    return Pantry(tmp_path_factory.mktemp("pantry"))
