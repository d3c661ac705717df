"""National routes and adjustments from a study file to its answers, on invented steel."""

import polars as pl
import pytest

import tradewind

FILES = {
    "inventory/processes.csv": "process_id,name,product,location,unit\nbof,converter,steel,GLO,kg\n"
    "eaf,electric,steel,GLO,kg\nmix,market for steel,steel,GLO,kg\ncoke,coking,coke,GLO,kg",
    "inventory/inputs.csv": "process_id,supplier_id,amount\nmix,bof,0.75\nmix,eaf,0.25\nbof,coke,0.5",
    "inventory/emissions.csv": "process_id,flow,compartment,unit,amount,gsd\nbof,CO2,air,kg,1.5,1.1\n"
    "eaf,CO2,air,kg,0.5,\ncoke,CO2,air,kg,1,",
    "factors.csv": "category,unit,flow,compartment,factor\nclimate change,kg,CO2,air,1",
    "commodities.csv": "product,hs\nsteel,7206",
    "trade.csv": "year,hs,exporter,importer,tonnes\n2022,7206,TR,FR,30\n2022,7206,CN,FR,10",
    "routes.csv": "product,name,location,share\nsteel,converter,TR,0.3\nsteel,electric,TR,0.7",
    "adjustments.csv": "product,location,exchange,factor\nsteel,CN,coke,2\nsteel,CN,CO2,1.2",
    "study.toml": """
        inventory.path = "inventory"
        trade.tables = "trade.csv"
        impact.methods = "factors.csv"
        [regionalize]
        commodities = "commodities.csv"
        national_routes = "routes.csv"
        adjustments = "adjustments.csv"
    """,
}
FRENCH = "consumption market for steel [FR]"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("national")
    (folder / "inventory").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    tradewind.run(folder, folder / "store")
    return folder / "store"


def test_both_reach_the_score_the_audit_and_the_explanation(built):
    turkish, chinese, world = 0.3 * 2 + 0.7 * 0.5, 0.75 * (1.8 + 1) + 0.25 * 0.6, 1.625
    with tradewind.open_store(built) as store:
        assert store.score(FRENCH).score.item() == pytest.approx(0.75 * turkish + 0.25 * chinese)
        causes = store.audit(FRENCH).query("change != 0")
        assert dict(zip(causes.cause, causes.change, strict=True)) == pytest.approx(
            {"national routes": 0.75 * (turkish - world), "adjustments": 0.25 * (chinese - world)}
        )
        assert set(store.why("converter [TR]")["routes"].basis) == {"routes.csv"}
        why = store.why("converter [CN]")
        assert list(why["adjustments"].factor) == [2, 1.2]
        assert {"routes.csv", "adjustments.csv"} <= set(why["sources"].value)


def test_an_export_has_the_adjusted_amounts_of_uncertain_emissions(bd, built, tmp_path):
    import bw2calc

    tradewind.export_brightway(built, datapackages=tmp_path / "out")
    processes, methods = (pl.read_csv(tmp_path / "out" / f"{name}.csv") for name in ("processes", "methods"))
    packages = [tmp_path / "out" / name for name in ("inventory.zip", methods["file"].item())]
    lca = bw2calc.LCA({processes.filter(name="converter", location="CN")["id"].item(): 1}, data_objs=packages)
    lca.lci(), lca.lcia()
    assert lca.score == pytest.approx(1.8 + 1)
