"""Production, re-exports, cutoff and screening, on cases solved by hand."""

import random

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tradewind.coverage import Coverage
from tradewind.tables.trade import DOMESTIC_USE_RATIOS, REPORTED_VOLUMES, TRADE_FLOWS, TRADE_YEARS
from tradewind.trade import reexports, tracing
from tradewind.trade.cutoff import select_countries, shares_sum_to_one
from tradewind.trade.flows import mean_imports, merged_flows, net_exports, screened
from tradewind.trade.production import estimate_production
from tradewind.trade.screening import quantity_changes


def flows_of(rows):
    """Rows of year, exporter, importer, tonnes and value."""
    names = ["year", "exporter", "importer", "tonnes", "value_kusd"]
    frame = pl.DataFrame(rows, {name: TRADE_FLOWS.schema[name] for name in names}, orient="row")
    return merged_flows(frame.with_columns(hs=pl.lit("2606")))


class Trade:
    def __init__(
        self,
        tonnes,
        *,
        years=(2020,),
        volumes=None,
        ratios=None,
        complete=False,
        volume_year=None,
        capped=False,
    ):
        self.flows = flows_of([(2020, *pair, amount, None) for pair, amount in tonnes.items()])
        self.coverage = Coverage()
        years = pl.DataFrame([("2606", year, "") for year in years], TRADE_YEARS.schema, orient="row")
        reported = [("2606", c, volume_year, t, "survey", 1, complete) for c, t in (volumes or {}).items()]
        self.production = estimate_production(
            net_exports(self.flows),
            years,
            pl.DataFrame(reported, REPORTED_VOLUMES.schema, orient="row"),
            pl.DataFrame(
                [("2606", *r, "table") for r in (ratios or {}).items()],
                DOMESTIC_USE_RATIOS.schema,
                orient="row",
            ),
            self.coverage,
            capped=capped,
        )
        self.imports = mean_imports(self.flows, years)
        self.made = dict(self.production.select("country", "tonnes").rows())

    def supply(self, traced=False):
        imports = self.imports
        if traced:
            imports = tracing.possible_trade(imports, self.production, self.coverage)
            supply = tracing.trace_origins(imports, self.production)
            assert reexports.within_output(supply, self.production).passed
        else:
            supply = reexports.reassign_to_top_exporters(imports, self.production, self.coverage)
        assert reexports.tonnes_conserved(supply, imports, self.production, traced=traced).passed
        short = supply.sort("tonnes").head(-1)
        assert not reexports.tonnes_conserved(short, imports, self.production, traced=traced).passed
        return {(origin, consumer): tonnes for _, origin, consumer, tonnes in supply.rows()}

    def amount(self, topic):
        return self.coverage.frame().filter(topic=topic)["amount"].sum()

    def topics(self):
        return set(self.coverage.frame()["topic"])


def test_an_exporter_without_imports_produces_and_an_absent_year_is_zero():
    trade = Trade({("SL", "CN"): 100}, years=range(2020, 2025))
    assert trade.made == {"SL": 20}
    assert trade.supply() == {("SL", "CN"): 20}
    assert trade.topics() == {"domestic use unknown"}


@pytest.mark.parametrize(
    ("ratio", "tonnes", "topics"),
    [
        (0.384, 1623.4, set()),
        (0.0005, 1000, {"ratio set to 0"}),
        (-0.01, 1000, {"ratio set to 0"}),
        (0.9995, 1000, {"ratio of 100%"}),
        (1, 1000, {"ratio of 100%"}),
        (1.0001, 1000, {"ratio of 100%"}),
    ],
)
def test_ratios_give_domestic_use_and_never_an_infinity(ratio, tonnes, topics):
    trade = Trade({("FR", "DE"): 1000}, ratios={"FR": ratio})
    assert trade.made == {"FR": pytest.approx(tonnes, abs=0.05)}
    assert trade.topics() == topics


def test_reported_volumes_come_before_ratios_and_are_clamped_in_plain_sight():
    trade = Trade(
        {("FR", "DE"): 80, ("BR", "DE"): 10}, volumes={"FR": 50, "CN": 7}, ratios={"FR": 0.5, "BR": 0.5}
    )
    assert trade.made == {"FR": 80, "CN": 7, "BR": 20}
    assert trade.topics() == {"net exports above reported volume"}


def test_a_complete_source_leaves_absent_countries_their_net_exports_alone():
    trade = Trade({("BR", "DE"): 10}, volumes={"CN": 7}, ratios={"BR": 0.5}, complete=True, volume_year=2015)
    assert trade.made == {"CN": 7, "BR": 10}
    assert trade.topics() == {"exporter not in reported volumes", "volume of another year"}


def test_reexports_go_to_the_five_largest_net_exporters():
    sales = dict(zip(["AU", "BR", "CN", "GN", "IN", "JM"], [40, 20, 20, 10, 10, 5], strict=True))
    supply = Trade({(seller, "NL"): tonnes for seller, tonnes in sales.items()} | {("NL", "DE"): 50}).supply()
    german = {origin: tonnes for (origin, consumer), tonnes in supply.items() if consumer == "DE"}
    assert german == pytest.approx({"AU": 20, "BR": 10, "CN": 10, "GN": 5, "IN": 5})


def test_tracing_follows_a_chain():
    supply = Trade({("NO", "NL"): 60, ("IS", "NL"): 20, ("NL", "DE"): 40, ("DE", "PL"): 10}).supply(
        traced=True
    )
    expected = {"NL": (30, 10), "DE": (22.5, 7.5), "PL": (7.5, 2.5)}
    assert supply == pytest.approx(
        {(o, c): t for c, both in expected.items() for o, t in zip(("NO", "IS"), both, strict=True)}
    )


def test_small_origins_are_summed_as_row_and_counted():
    trade = Trade({("IS", "NL"): 990, ("FJ", "NL"): 4, ("TO", "NL"): 6, ("NL", "DE"): 500, ("FJ", "NZ"): 1})
    supply = tracing.trace_origins(trade.imports, trade.production, 0.01, trade.coverage)
    halves = {(origin, consumer): t for consumer in ("DE", "NL") for origin, t in (("IS", 495), ("RoW", 5))}
    assert {row[1:3]: row[3] for row in supply.rows()} == pytest.approx(halves | {("FJ", "NZ"): 1})
    assert trade.amount("small origins summed") == pytest.approx(10)
    for rows, holds in ((supply, True), (supply.filter(pl.col("origin") != "RoW"), False)):
        found = reexports.tonnes_conserved(rows, trade.imports, trade.production, traced=True, in_full=False)
        assert found.passed is holds
    assert [tracing.least_share(*asked) for asked in ((None, 100), (None, 101), (0, 900))] == [0, 0.001, 0]


def test_tracing_solves_a_cycle_and_ignores_a_ring_without_origin():
    # With a and b the shares of French origin in each country's goods: 120a = 100 + 20b and 100b = 50a.
    tonnes = {("FR", "DE"): 50, ("DE", "FR"): 20, ("BE", "NL"): 5, ("NL", "BE"): 5}
    supply = Trade(tonnes, volumes={"FR": 100, "DE": 50}).supply(traced=True)
    a, b = 10 / 11, 5 / 11
    assert supply == pytest.approx(
        {("FR", "FR"): 70 * a, ("DE", "FR"): 70 * (1 - a), ("FR", "DE"): 80 * b, ("DE", "DE"): 80 * (1 - b)}
    )


def test_a_reported_volume_stands_against_larger_exports():
    trade = Trade({("FR", "DE"): 30, ("FR", "IT"): 20}, volumes={"FR": 30}, capped=True)
    assert trade.made == {"FR": 30}
    assert trade.supply(traced=True) == pytest.approx({("FR", "DE"): 18, ("FR", "IT"): 12})
    assert trade.amount("exports scaled down") == trade.amount("net exports above reported volume") == 20
    assert trade.amount("trade contradicts production") == 20
    nearly = Trade({("FR", "DE"): 50}, volumes={"FR": 49}, capped=True)
    assert nearly.supply(traced=True) == pytest.approx({("FR", "DE"): 49})
    assert "trade contradicts production" not in nearly.topics()


def test_a_hub_makes_nothing_and_keeps_a_market_of_what_it_imports():
    tonnes = {("NO", "BE"): 60, ("QA", "BE"): 20, ("BE", "DE"): 100, ("DE", "PL"): 90}
    trade = Trade(tonnes, volumes={"NO": 60, "QA": 20}, complete=True, capped=True)
    assert trade.made == {"NO": 60, "QA": 20}
    # Belgium passes on 72 of its 80 t, which leaves Germany short in turn.
    kept = {"BE": 8, "DE": 7.2, "PL": 64.8}
    assert trade.supply(traced=True) == pytest.approx(
        {(origin, c): t * share for c, t in kept.items() for origin, share in (("NO", 0.75), ("QA", 0.25))}
    )
    assert trade.amount("exports scaled down") == pytest.approx(28 + 25.2)


def test_the_published_rule_fails_the_check_and_says_by_how_much():
    trade = Trade({("IS", "NL"): 100, ("NL", "DE"): 60}, volumes={"IS": 100, "NL": 5})
    supply = reexports.reassign_to_top_exporters(trade.imports, trade.production, trade.coverage)
    assert not reexports.within_output(supply, trade.production).passed
    assert (
        "1 of 2 producers supply 60 t more"
        in reexports.count_oversupply(supply, trade.production, trade.coverage).detail
    )
    assert trade.amount("origin supplies more than it makes") == 60


@pytest.mark.parametrize("seed", range(20))
def test_whatever_the_trade_each_origin_supplies_what_it_makes_and_reports_stand(seed):
    rng, countries = random.Random(seed), ["AU", "BE", "BR", "CN", "DE", "FR", "NA", "NL", "SG", "US"]
    tonnes = {tuple(rng.sample(countries, 2)): rng.lognormvariate(0, 3) for _ in range(rng.randint(3, 50))}
    volumes = {country: rng.lognormvariate(0, 3) for country in rng.sample(countries, 4)}
    complete, ratios = seed % 2 == 0, {country: rng.random() for country in rng.sample(countries, 4)}
    trade = Trade(tonnes, years=(2020, 2021), volumes=volumes, ratios=ratios, complete=complete, capped=True)
    supplied = dict.fromkeys(trade.made, 0.0)
    for (origin, _), amount in trade.supply(traced=True).items():
        assert amount > 0
        supplied[origin] += amount
    assert supplied == pytest.approx(trade.made)
    assert {c: t for c, t in trade.made.items() if complete or c in volumes} == pytest.approx(volumes)


@pytest.mark.parametrize(("cutoff", "kept"), [(0.99, 3), (0.9, 2), (0.75, 2), (0.5, 1), (1, 5)])
def test_the_cutoff_keeps_the_country_that_passes_it(cutoff, kept):
    shares = dict(zip(["AU", "BR", "CN", "DE", "ES"], [75, 20, 4.5, 0.4, 0.1], strict=True))
    trade = Trade({(country, "JP"): tonnes for country, tonnes in shares.items()})
    selection = select_countries(trade.production, trade.imports, cutoff)
    assert selection.filter(role="producer")["country"].to_list() == [*list(shares)[:kept], "RoW"]
    assert selection.filter(role="consumer").select("country", "share").rows() == [("JP", 1), ("RoW", 0)]
    assert shares_sum_to_one(selection).passed
    assert not shares_sum_to_one(selection.slice(1)).passed


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("traced", [False, True])
def test_random_trade_conserves_tonnes_in_any_order(seed, traced):
    rng, countries = random.Random(seed), ["AU", "BR", "CN", "DE", "FR", "IN", "NA", "NL", "US"]
    tonnes = {tuple(rng.sample(countries, 2)): rng.lognormvariate(0, 3) for _ in range(30)}
    options = {"volumes": {"CN": 100}, "ratios": {country: rng.random() for country in countries}}
    backwards = dict(reversed(tonnes.items()))
    assert Trade(tonnes, **options).supply(traced) == Trade(backwards, **options).supply(traced)


def test_screening_imputes_replaces_and_leaves_sound_rows():
    sound = [(2020, "CL", buyer, 1000, 2000) for buyer in ("CN", "JP", "KR", "DE")] + [
        (2020, "PE", "CN", 500, 2000)
    ]
    odd = [
        (2020, "PG", "JP", 9e5, 600),
        (2020, "PE", "JP", None, 400),
        (2020, "CL", "US", 1, 800),
        (2020, "CL", "FI", 0.001, 0.1),
    ]
    flows = flows_of(sound + odd)
    changes = quantity_changes(flows)
    assert changes.select("exporter", "importer", pl.col("tonnes").round(6), "reason").rows() == [
        ("CL", "US", 400, "too small"),
        ("PE", "JP", 100, "missing"),
        ("PG", "JP", 300, "too large"),
    ]
    assert screened(flows, changes)["tonnes"].sum() == pytest.approx(5300.001)
    assert_frame_equal(changes, quantity_changes(flows_of([*odd, *reversed(sound)])))


def test_a_heading_imputes_only_its_unweighed_part():
    flows = flows_of([(2020, "AU", "JP", 100, 10), (2020, "AU", "JP", None, 5)])
    assert flows.select("tonnes", "value_kusd", "unweighed_kusd").rows() == [(100, 15, 5)]
    assert quantity_changes(flows)["tonnes"].to_list() == pytest.approx([150])
