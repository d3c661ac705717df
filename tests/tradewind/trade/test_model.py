"""The production model, on invented trade."""

import random

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tradewind.coverage import Coverage
from tradewind.places.sizes import country_sizes
from tradewind.tables.trade import DOMESTIC_USE_RATIOS, REPORTED_VOLUMES, TRADE_YEARS
from tradewind.trade import model, reexports, tracing
from tradewind.trade.errors import with_ranges
from tradewind.trade.flows import mean_imports, net_exports
from tradewind.trade.production import estimate_production

TRADE = {("FR", "DE"): 500, ("FR", "SG"): 200, ("AU", "JP"): 900, ("AU", "CN"): 20, ("CN", "JP"): 10}


def build(tonnes=TRADE, *, hs="100199", volumes=None, ratios=None, complete=False):
    rows = [(hs, 2020, *pair, float(amount)) for pair, amount in sorted(tonnes.items())]
    flows = pl.DataFrame(rows, ["hs", "year", "exporter", "importer", "tonnes"], orient="row")
    years = pl.DataFrame([(hs, 2020, "")], TRADE_YEARS.schema, orient="row")
    imports, net, coverage = mean_imports(flows, years), net_exports(flows), Coverage()
    reported = [(hs, country, None, t, "survey", 1, complete) for country, t in (volumes or {}).items()]
    production = estimate_production(
        net,
        years,
        pl.DataFrame(reported, REPORTED_VOLUMES.schema, orient="row"),
        pl.DataFrame(
            [(hs, *r, "table") for r in (ratios or {}).items()], DOMESTIC_USE_RATIOS.schema, orient="row"
        ),
        coverage,
        capped=True,
        modelled=model.domestic_use(imports, net.drop("year")),
    )
    return production.sort("country"), imports, set(coverage.frame()["topic"])


def made(*args, **options):
    return dict(build(*args, **options)[0].select("country", "tonnes").rows())


def test_a_large_country_that_exports_little_is_seen_and_a_small_importer_is_not():
    production, _, topics = build()
    assert made()["CN"] > 100
    assert "SG" not in made()
    assert production["estimated"].all()
    assert production["share_high"].null_count() == 0
    assert topics == {"production modelled"}


def test_volumes_ratios_and_complete_sources_come_first():
    found = made(volumes={"AU": 1000}, ratios={"FR": 0.5})
    assert (found["AU"], found["FR"]) == (1000, 1400)
    assert made(volumes={"AU": 1000}, complete=True) == {"AU": 1000}


def test_reports_anchor_the_scale_of_the_others():
    alone = made()
    assert made(volumes={"CN": alone["CN"]}) == pytest.approx(alone)
    low, high = (
        build(volumes={"CN": alone["CN"] * factor})[0].filter(country="FR") for factor in (0.01, 1000)
    )
    assert low["tonnes"].item() < alone["FR"]
    assert high["domestic_tonnes"].item() > 10 * (alone["FR"] - 700)


def test_goods_that_were_not_fitted_on_and_places_without_a_size_are_counted():
    assert "production model untested" in build(hs="854143")[2]
    with_unknown = TRADE | {("RoW", "DE"): 7}
    assert made(with_unknown)["RoW"] == 7
    assert "domestic use unknown" in build(with_unknown)[2]
    assert made({("RoW", "DE"): 7}) == {"RoW": 7}


def test_a_table_of_few_countries_is_not_world_trade():
    names = country_sizes()["country"].to_list()
    one_buyer = build({(seller, names[0]): 1 for seller in names[1:30]})[1]
    ten_pairs = build(dict.fromkeys(zip(names[:10], names[10:20], strict=True), 1))[1]
    assert model.traded_worldwide(one_buyer).is_empty()
    assert model.traded_worldwide(ten_pairs).height == 10


def test_ranges_by_hand():
    rows = [
        ("FR", 95, 5, True, "ratio: table"),
        ("DE", 5, 5, True, "ratio: table"),
        ("CN", 100, 0, False, "reported"),
    ]
    names = ["country", "tonnes", "net_exports_tonnes", "estimated", "source"]
    production = pl.DataFrame(rows, names, orient="row").with_columns(hs=pl.lit("1001"), domestic_tonnes=0)
    ranged = with_ranges(production, {"ratio": [[0, 9], [0.2, 4], [0.5, 3]]})
    assert ranged["share_low"].to_list() == pytest.approx([0.2375, 0.005, None])
    assert ranged["share_high"].to_list() == pytest.approx([1, 0.1, None])


@pytest.mark.parametrize("seed", range(6))
def test_estimates_cover_exports_and_depend_on_no_order_unit_or_other_commodity(seed):
    rng, hs = random.Random(seed), ["100199", "260600", "854143"][seed % 3]
    countries = rng.sample(country_sizes()["country"].to_list(), 4 + 8 * seed)
    tonnes = {tuple(rng.sample(countries, 2)): rng.lognormvariate(0, 4) for _ in range(5 + 60 * seed)}
    production, imports, _ = build(tonnes, hs=hs)
    assert_frame_equal(tracing.possible_trade(imports, production, Coverage()), imports)
    supply = tracing.trace_origins(imports, production)
    assert reexports.tonnes_conserved(supply, imports, production, traced=True).passed
    net = production.select("hs", "country", tonnes="net_exports_tonnes")
    other = pl.lit("0101").alias("hs")
    both = [pl.concat([rows.reverse(), rows.head(3).with_columns(other)]) for rows in (imports, net)]
    assert_frame_equal(
        model.domestic_use(*both).filter(hs=hs), model.domestic_use(imports, net), check_exact=True
    )
    in_kg = made({pair: 1000 * amount for pair, amount in tonnes.items()}, hs=hs)
    assert in_kg == pytest.approx({country: 1000 * t for country, t in made(tonnes, hs=hs).items()})
