import polars as pl
import pytest

from tradewind.places.sizes import country_sizes
from tradewind.report.spreading import Spreading
from tradewind.resources.study.geography import load_geography

PROCESSES = pl.DataFrame(
    [
        ("smelting", "RoW", "760110"),
        ("smelting", "CN", "760110"),
        ("boiler", "RoW", None),
        ("boiler", "RER", None),
        ("boiler", "CA-QC", None),
    ],
    ["name", "location", "hs"],
    orient="row",
).with_columns(product="name", kind=pl.lit("production"), process_key=pl.int_range(pl.len()))
PRODUCTION = pl.DataFrame({"hs": "760110", "country": ["CN", "GH", "SK"], "tonnes": [900.0, 30.0, 10.0]})


@pytest.fixture(scope="module")
def spread():
    spreading = Spreading(PROCESSES, PRODUCTION, load_geography())
    return lambda *rows: spreading.of(pl.DataFrame(rows, ["process_key", "location", "score"], orient="row"))


def test_the_rest_of_a_traded_product_goes_to_its_small_producers(spread):
    found = spread((0, "RoW", 8.0), (1, "CN", 5.0))
    assert (found.located, found.spread) == ({"CN": 5}, {"GH": 6, "SK": 2})
    assert set(found.map.hatched) == {"GH", "SK"}


def test_the_rest_leaves_out_countries_that_have_a_data_set(spread):
    found = spread((2, "RoW", 1.0)).spread
    people = dict(country_sizes().select("country", "population").rows())
    assert not {"DE", "FR", "CA"} & set(found)
    assert found["IN"] / found["BR"] == pytest.approx(people["IN"] / people["BR"])


def test_every_part_is_somewhere(spread):
    own = len(PROCESSES)
    found = spread((3, "RER", 4.0), (4, "CA-QC", 2.0), (4, "GLO", 1.0), (4, None, -0.5), (own, "RoW", 0.25))
    assert (found.located, found.unplaced) == ({"CA": 2}, {"GLO": 1, "unknown": -0.5})
    assert sum(found.spread.values()) == pytest.approx(4.25)
    assert found.spread["DE"] > found.spread["IN"]
