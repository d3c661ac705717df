import polars as pl
import pytest
import searoute

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.freight.routes import DETOUR
from tradewind.resources.sources.distances import read_routes
from tradewind.resources.sources.distances.built_in import built_in_facts
from tradewind.resources.sources.distances.published import read_cerdi, read_geodist
from tradewind.resources.study.keys.freight import FreightSettings

PAIR = ["origin", "consumer"]


@pytest.fixture(scope="module")
def routes():
    return read_routes(FreightSettings(), Coverage())


def route(routes, origin, consumer):
    return routes.filter(origin=origin, consumer=consumer).row(0, named=True)


@pytest.mark.parametrize(
    ("way", "pairs"),
    [
        ("domestic", "DE-DE NA-NA"),
        ("overland", "DE-CH CA-US NA-ZA MN-CN DE-IT AT-NL"),
        ("sea", "AU-CN GB-FR IT-GR CN-DE CN-CH TW-JP BR-FR"),
    ],
)
def test_the_way_between_countries(routes, way, pairs):
    for pair in pairs.split():
        found = route(routes, *pair.split("-"))
        assert (found["way"], found["sea_km"] > 0) == (way, way == "sea"), pair


def test_every_pair_has_a_route_that_is_the_same_both_ways(routes):
    assert routes.height == routes["origin"].n_unique() ** 2 > 240**2
    back = routes.sort("consumer", "origin")
    for column in ("land_km", "sea_km"):
        assert (routes[column] - back[column]).abs().max() < 0.01
        assert routes[column].is_between(0, 30_000).all()


def test_a_voyage_is_as_long_as_searoute_finds_it(routes):
    conakry, singapore = (-13.71, 9.51), (103.85, 1.28)
    expected = searoute.searoute(conakry, singapore).properties["length"]
    assert route(routes, "GN", "SG")["sea_km"] == pytest.approx(expected, rel=0.02)


def test_a_users_tables_overrule_the_pairs_that_they_have(tmp_path, routes):
    geodist, cerdi = tmp_path / "dist.csv", tmp_path / "cerdi.csv"
    geodist.write_text(
        "iso_o,iso_d,contig,dist,distw\nDEU,CHE,1,500,400\nROM,HUN,1,640,.\nYUG,YUG,0,120,150\nXYZ,DEU,0,1,1\n"
    )
    cerdi.write_text(
        "iso1,iso2,seadistance,capitalport1,capitalport2\nAUS,CHN,9000,600,1400\nDEU,CHE,3770,1,1\n"
    )
    coverage = Coverage()
    own = read_routes(FreightSettings(geodist=geodist, cerdi=cerdi), coverage)

    def facts(origin, consumer):
        return tuple(route(own, origin, consumer)[name] for name in ("land_km", "sea_km", "source"))

    assert facts("DE", "CH") == (400 * DETOUR, 0, "GeoDist")
    assert facts("RO", "HU") == (640 * DETOUR, 0, "GeoDist")
    assert facts("ME", "ME") == (150 * DETOUR, 0, "GeoDist")
    assert facts("AU", "CN") == (2000, 9000, "CERDI")
    assert route(own, "RS", "ME") == route(routes, "RS", "ME")
    assert coverage.frame()["subject"].to_list() == ["XYZ"]


@pytest.mark.parametrize(("row", "cause"), [("DEU,FRA,1,-4", "negative"), ("DEU,CHE,1,9", "repeats")])
def test_a_mistake_in_a_distance_table_is_named(tmp_path, row, cause):
    (tmp_path / "dist.csv").write_text(f"iso_o,iso_d,contig,dist\nDEU,CHE,1,500\n{row}\n")
    with pytest.raises(InputError, match=f"row 3: .*{cause}"):
        read_geodist(tmp_path / "dist.csv", Coverage())


def test_the_built_in_distances_agree_with_the_published_ones(shared_data):
    folder, built_in = shared_data / "trade" / "distance", built_in_facts()
    land = built_in.join(read_geodist(folder / "dist_cepii.csv.gz", Coverage()), on=PAIR)
    assert land.filter("neighbours_right")["neighbours"].mean() > 0.96
    assert land.filter("neighbours")["neighbours_right"].mean() > 0.98
    sea = built_in.join(read_cerdi(folder / "CERDI-seadistance.csv.gz", Coverage()), on=PAIR)
    ratio = (
        sea.filter(pl.col("sea_km_right") > 0).select(pl.col("sea_km") / pl.col("sea_km_right")).to_series()
    )
    assert len(ratio) > 50_000
    assert ratio.median() == pytest.approx(1.03, abs=0.02)
    assert ratio.is_between(0.8, 1.2).mean() > 0.75
