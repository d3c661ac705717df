"""Freight of the new markets, worked out by hand."""

import polars as pl
import pytest

from tradewind.coverage import Coverage
from tradewind.freight.markets import mean_hauls, routed_freight
from tradewind.inventory import Inventory
from tradewind.places.geography import Geography
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.profile import Profile
from tradewind.tables.inventory import FLOWS, INVENTORY_EMISSIONS, INVENTORY_INPUTS

CARRIERS = ["lorry", "train", "container ship", "bulk ship", "pipeline", "aircraft"]
MODES = {"road": "lorry", "rail": "train", "sea": "ship", "pipeline": "pipeline"}
ROUTES = pl.DataFrame(
    [("DE", "CH", 600.0, 0.0, 600.0), ("CH", "CH", 100.0, 0.0, 100.0), ("AU", "JP", 1000.0, 7000.0, 9000.0)],
    schema=["origin", "consumer", "land_km", "sea_km", "pipeline_km"],
    orient="row",
)
SUPPLY = [("DE", "CH", 30.0), ("CH", "CH", 10.0), ("AU", "JP", 60.0)]
MARKETS = ["CH", "RoW", "GLO"]


def freight(copied, supply=SUPPLY, mass_kg=1.0, modes=MODES, output=1.0):
    """Tonne-kilometres by market and carrier, and what was counted. Only CH has a market of its own."""
    carriers = pl.DataFrame({"process_id": CARRIERS, "production_volume": [1, 1, 9, 1, 1, 1]}).with_columns(
        name="process_id", product="process_id", location=pl.lit("GLO"), unit=pl.lit("tkm"), output_amount=1.0
    )
    ore = carriers.head(1).with_columns(product=pl.lit("ore"), unit=pl.lit("kg"), output_amount=output)
    made = pl.concat([carriers, ore.with_columns(process_id="product", name="product")])
    inventory = Inventory.of(made, INVENTORY_INPUTS.empty(), INVENTORY_EMISSIONS.empty(), FLOWS.empty())
    originals = Originals(inventory, Profile(freight_modes=modes), Geography({}, {}))
    markets = pl.DataFrame({"process_id": MARKETS, "location": MARKETS}).with_columns(
        kind=pl.lit("consumption_market"),
        product=pl.lit("ore"),
        hs=pl.lit("26"),
        mass_kg=pl.lit(mass_kg, pl.Float64),
    )
    processes = pl.concat([carriers, markets], how="diagonal").with_row_index("process_key")
    ids = processes["process_id"].to_list()
    rows = [(ids.index(m), ids.index(carrier), amount) for m in MARKETS for carrier, amount in copied.items()]
    schema = {"process_key": pl.UInt32, "supplier_key": pl.UInt32, "amount": pl.Float64}
    flows = pl.DataFrame(supply, ["origin", "consumer", "tonnes"], orient="row").with_columns(hs=pl.lit("26"))
    hauls = mean_hauls(
        flows, pl.DataFrame({"hs": "26", "role": "consumer", "country": ["CH", "RoW"]}), ROUTES
    )
    coverage = Coverage()
    result = routed_freight(originals, processes, pl.DataFrame(rows, schema, orient="row"), hauls, coverage)
    by_market = {m: {ids[s]: amount for p, s, amount in result.rows() if ids[p] == m} for m in MARKETS}
    return by_market, coverage.frame().select("reason", "subject", "count").rows()


def test_routes_replace_the_copied_freight_and_keep_its_carriers():
    markets, counted = freight({"lorry": 0.1, "train": 0.3, "bulk ship": 5})
    # (30 t x 600 km + 10 t x 100 km) / 40 t = 475 km, a quarter of it by lorry. No ship reaches Switzerland.
    assert markets["CH"] == pytest.approx({"lorry": 0.11875, "train": 0.35625})
    assert markets["RoW"] == pytest.approx({"lorry": 0.25, "train": 0.75, "bulk ship": 7})
    assert markets["GLO"] == pytest.approx({"lorry": 0.1975, "train": 0.5925, "bulk ship": 4.2})
    assert counted == []


def test_a_product_without_freight_goes_by_lorry_and_the_largest_ship():
    markets, _ = freight({}, mass_kg=38)
    assert markets["RoW"] == pytest.approx({"lorry": 38, "container ship": 266})


def test_a_waste_is_bought_in_negative_amounts_and_so_is_its_freight():
    markets, _ = freight({"lorry": -0.1, "train": -0.3}, output=-1.0)
    assert markets["CH"] == pytest.approx({"lorry": -0.11875, "train": -0.35625})


def test_piped_gas_takes_no_ship():
    assert freight({"pipeline": 0.9}, mass_kg=0.75)[0]["RoW"] == pytest.approx({"pipeline": 6.75})


def test_without_a_mass_the_copied_freight_stays():
    markets, counted = freight({"lorry": 0.1}, mass_kg=None)
    assert markets == {market: {"lorry": 0.1} for market in MARKETS}
    assert counted == [("The mass of the product is unknown.", "ore", 3)]


def test_the_part_without_a_route_keeps_its_share_of_the_copied_freight():
    markets, counted = freight({"lorry": 0.2, "bulk ship": 4}, [("DE", "CH", 30.0), ("RoW", "CH", 10.0)])
    assert markets["CH"] == pytest.approx({"lorry": 0.75 * 0.6 + 0.25 * 0.2, "bulk ship": 0.25 * 4})
    assert markets["RoW"] == markets["GLO"] == markets["CH"]
    assert counted == [("For a part of the market's supply, no route is known.", "ore", 3)]


def test_a_database_without_ships_keeps_the_copied_freight_of_markets_that_need_one():
    markets, counted = freight({"lorry": 0.1}, modes={"road": "lorry"})
    assert (markets["CH"], markets["RoW"]) == (pytest.approx({"lorry": 0.475}), {"lorry": 0.1})
    assert [count for reason, _, count in counted if "no carrier" in reason] == [2]


def test_freight_of_another_mode_is_replaced_and_counted():
    markets, counted = freight({"lorry": 0.1, "aircraft": 2})
    assert list(markets["CH"]) == ["lorry"]
    assert [subject for _, subject, _ in counted] == ["aircraft"]
