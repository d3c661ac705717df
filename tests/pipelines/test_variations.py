"""The example with other settings, through the whole pipeline."""

import gzip
from importlib.util import find_spec

import pytest

from tradewind.resources.sources.trade.commodities import commodity_file, read_commodities
from tradewind.resources.store import open_snapshot
from tradewind.resources.study import load_study
from tradewind.resources.study.profile import listed_non_traded, load_profile, profile_table


def rows(project, query):
    with open_snapshot(project.store, unfinished=True) as snapshot:
        return snapshot.sql(query).rows()


def test_without_trade_the_database_is_scored_as_it_is_and_scenarios_still_work(project):
    project.run("trade.baci=")
    assert rows(project, "SELECT DISTINCT kind FROM processes") == [("original",)]
    assert rows(project, "SELECT count(*) FROM trade_flows") == [(0,)]
    china = "SELECT sum(after) FROM scenario_mixes JOIN processes ON process_id = supplier_id"
    assert rows(project, f"{china} WHERE location = 'CN'") == [(pytest.approx(0.8, abs=1e-3),)]


def test_a_second_release_gives_its_codes_and_their_years(project):
    (newer := project.folder / "newer").mkdir()
    (newer / "BACI_HS22_Y2024_V1.csv.gz").write_bytes(
        gzip.compress(b"t,i,j,k,v,q\n2024,36,156,260600,5,100\n")
    )
    project.run(
        f"trade.newer_baci={newer}",
        "trade.newer_codes=260600",
        "trade.years=[2023, 2024]",
        select="net_exports",
    )
    years = dict(rows(project, "SELECT hs, count(*) FROM trade_years GROUP BY hs"))
    assert (years["260600"], years["760110"]) == (1, 2)
    assert rows(project, "SELECT country, tonnes FROM net_exports WHERE hs = '260600'") == [("AU", 100)]


def test_the_non_traded_products_can_be_computed(project):
    project.run(
        "regionalize.non_traded=computed",
        'regionalize.non_traded_categories=["climate change"]',
        select="non_traded",
    )
    reasons = dict(rows(project, "SELECT product, reason FROM non_traded"))
    assert reasons["aluminium oxide, metallurgical"] == "computed"
    assert "tap water" in reasons
    assert not any(product.startswith("electricity, medium") for product in reasons)


@pytest.mark.parametrize("version", ["3.10", "3.11", "3.12"])
def test_the_ecoinvent_profiles_find_their_curated_lists(version):
    if not find_spec("regioinvent"):
        pytest.skip("needs the ecoinvent extra")
    study = load_study(None, [f"inventory.profile=ecoinvent-{version}", "regionalize.commodities="])
    assert read_commodities(commodity_file(study)).filter(product="bauxite")["hs"].item().startswith("2606")
    assert "tap water" in listed_non_traded(load_profile(study))
    assert "Europe without Switzerland" in profile_table(study)["regions"].item()
