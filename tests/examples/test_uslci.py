"""The US LCI study on real data, checked as an analyst would."""

import polars as pl
import pytest

from tradewind.resources.store import open_snapshot

INGOT = "Aluminum, primary, ingot, at plant"


@pytest.fixture(scope="module")
def sql(uslci_store):
    with open_snapshot(uslci_store) as snapshot:
        yield snapshot.sql


def test_unregionalized_climate_scores_equal_the_independent_baseline(sql, shared_data):
    expected = pl.read_csv(shared_data / "lci" / "uslci" / "computed_gwp100.csv")
    ours = sql("""
        SELECT activity_id AS process_id, product, score
        FROM unregionalized_scores JOIN processes USING (process_id)
        WHERE category = 'climate change'
    """)
    both = expected.join(ours, on=["process_id", "product"])
    assert both.height == expected.height == 687
    # The baseline gives an input to another maker where its named provider allocates nothing to it.
    relinked = sql("""
        WITH RECURSIVE reached(process_id) AS (
            SELECT process_id FROM unlinked_inputs
            WHERE reason LIKE '%no allocation factor%' AND name IN (SELECT product FROM processes)
            UNION
            SELECT i.process_id FROM internal.inventory_inputs i JOIN reached r ON r.process_id = supplier_id
        )
        SELECT activity_id AS process_id, product FROM reached JOIN processes USING (process_id)
    """)
    both = both.join(relinked, on=["process_id", "product"], how="anti")
    assert both.height > 600
    # Two of the baseline's zeros are rounding noise, below 1e-15.
    assert both["score"].to_list() == pytest.approx(both["gwp100_corrected"].to_list(), rel=1e-6, abs=1e-14)


def test_every_mapped_product_is_regionalized(sql):
    assert sql(
        "SELECT product FROM commodities "
        "EXCEPT SELECT product FROM processes WHERE kind = 'production_market'"
    ).is_empty()


def test_the_netherlands_ships_bauxite_but_makes_none(sql):
    assert sql("SELECT * FROM trade_flows WHERE hs = '260600' AND exporter = 'NL'").height
    assert sql("SELECT * FROM production WHERE hs = '260600' AND country = 'NL'").is_empty()
    assert sql("SELECT * FROM supply WHERE hs = '260600' AND origin = 'NL'").is_empty()


def test_china_makes_more_than_half_of_all_aluminium(sql):
    largest = sql(
        "SELECT country, share FROM selection WHERE hs = '760110' AND role = 'producer' ORDER BY share DESC"
    )
    assert largest["country"][0] == "CN"
    assert 0.5 < largest["share"][0] < 0.65


def test_norwegian_aluminium_scores_far_below_indian(sql):
    query = """
        SELECT location, score FROM scores JOIN processes USING (process_id)
        WHERE category = 'climate change' AND kind = 'production' AND product = ?
    """
    score = dict(sql(query, [INGOT]).rows())
    assert score["NO"] < score["IN"] / 2


def test_the_public_tables_satisfy_the_score_equation(sql):
    worst = sql("""
        WITH inputs AS (
            SELECT t.process_id, s.category, sum(amount * score) AS total, sum(abs(amount * score)) AS size
            FROM technosphere t JOIN scores s ON s.process_id = t.supplier_id GROUP BY ALL
        )
        SELECT max(abs(output_amount * (score - direct) - total)
            / (size + abs(output_amount * direct) + 1e-300))
        FROM scores JOIN processes USING (process_id) JOIN inputs USING (process_id, category)
    """)
    assert worst.item() < 1e-9


def test_located_factors_are_used(sql):
    rules = sql("SELECT DISTINCT rule FROM located_factors")["rule"]
    assert "exact" in rules
    spread = sql(
        "SELECT max(direct) / min(direct) FROM scores JOIN processes USING (process_id) "
        "WHERE category = 'acidification' AND kind = 'production' "
        "AND name = 'Aluminum, primary, smelt, at plant'"
    )
    assert spread.item() > 2


@pytest.mark.parametrize(
    ("flow", "category", "factor"),
    [
        ("Particulate matter, ≤ 10μm", "particulate matter formation", 5.48544e-5),
        ("Carbon monoxide", "photochemical oxidant formation, human health", 0.0456),
    ],
)
def test_common_air_pollutants_have_the_jrcs_factor(sql, flow, category, factor):
    query = """
        SELECT factor FROM factors JOIN flows USING (flow_id) JOIN categories USING (category_key)
        WHERE name = ? AND category = ? AND compartment = 'emission::air' AND location IS NULL
    """
    assert sql(query, [flow, category]).item() == pytest.approx(factor)


def test_only_dust_of_unknown_size_is_a_gap(sql):
    gaps = sql("""
        SELECT DISTINCT name FROM factor_gaps JOIN flows USING (flow_id) JOIN categories USING (category_key)
        WHERE method = 'EF 3.1'
    """)
    assert gaps["name"].to_list() == ["Particulate matter"]


def test_wheat_uses_land(sql):
    query = """
        SELECT score FROM unregionalized_scores JOIN processes USING (process_id)
        WHERE category = 'land use' AND product = 'Wheat grains, at field'
    """
    # 4.18 m2 of arable land for a year, at 50.191 points each.
    assert sql(query).item() == pytest.approx(4.18 * 50.191, rel=0.01)


def test_crops_take_the_land_and_water_of_their_country(sql):
    query = """
        SELECT p.location, sum(amount)
        FROM biosphere JOIN flows f USING (flow_id) JOIN processes p USING (process_id)
        WHERE p.name = 'Wheat, at field' AND kind = 'production' AND f.name = ? GROUP BY ALL
    """
    land, water = (dict(sql(query, [flow]).rows()) for flow in ("Land use", "Water"))
    # FAOSTAT's 2020 harvests: 134.25 Mt from 23.38 Mha in China, and 3.34 t/ha in the United States.
    assert land["CN"] / land["US"] == pytest.approx(3.34 / (134.25 / 23.38), rel=0.01)
    # Mekonnen and Hoekstra's m3/t. Their table has China under CH.
    assert water["IN"] / water["US"] == pytest.approx(1171 / 92)
    assert water["CN"] > 4 * water["US"]


def test_no_origin_supplies_more_than_it_makes_and_hubs_make_nothing(sql):
    assert sql("""
        SELECT * FROM (SELECT hs, origin AS country, sum(tonnes) AS supplied FROM supply GROUP BY ALL)
        LEFT JOIN production USING (hs, country) WHERE supplied > coalesce(tonnes, 0) * (1 + 1e-9)
    """).is_empty()
    assert sql(
        "SELECT * FROM production WHERE (hs, country) IN (('2711', 'BE'), ('760110', 'SG'))"
    ).is_empty()
