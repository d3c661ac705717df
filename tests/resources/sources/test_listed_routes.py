from polars.testing import assert_frame_equal

from tradewind.coverage import Coverage
from tradewind.resources.sources.distances import read_routes
from tradewind.resources.sources.listed_routes import listed_routes
from tradewind.resources.study.keys.freight import FreightSettings


def test_the_listed_routes_are_those_that_a_build_works_out():
    """If not, run scripts/list_routes.py."""
    computed = read_routes(FreightSettings(), Coverage())
    assert_frame_equal(listed_routes().sort("origin", "consumer"), computed, rel_tol=1e-9)
