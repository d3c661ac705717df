"""A waste with an HS code, in an invented study whose scores are known by hand."""

import pytest

from tests.support import tradewind_in_process
from tradewind import open_store, run

FILES = {
    "db/processes.csv": "id,name,product,location,unit,output_amount,production_volume\n"
    "burn-DE,burning,scrap,DE,kg,-1,1000\nburn-FR,burning,scrap,FR,kg,-1,1000\n",
    "db/inputs.csv": "process,supplier,amount\n",
    "db/emissions.csv": "process,flow,unit,amount\nburn-DE,CO2,kg,3\nburn-FR,CO2,kg,1\n",
    "factors.csv": "category,unit,flow,factor\nclimate change,kg CO2-eq,CO2,1\n",
    "codes.csv": "product,hs\nscrap,391510\n",
    "trade.csv": "year,hs,exporter,importer,tonnes\n2022,391510,DE,PL,50\n2022,391510,FR,PL,50\n",
    "study.toml": 'inventory.path = "db"\nimpact.methods = ["factors.csv"]\n'
    'trade.tables = [{ path = "trade.csv" }]\nregionalize.commodities = "codes.csv"\n',
}


def test_the_best_origin_is_the_cleanest_treatment_and_a_credit_gets_a_note(tmp_path):
    (tmp_path / "db").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    run(tmp_path / "study.toml", tmp_path / "store")
    with open_store(tmp_path / "store") as store:
        origins = store.source("scrap", "PL")
        assert origins[["origin", "score"]].to_numpy().tolist() == [["DE", -3], ["RoW", -3], ["FR", -1]]
        assert origins.worse_in.notna().tolist()[-2:] == [True, False]
        produced = store.product("scrap").set_index("country").produced
        assert origins.production.tolist() == pytest.approx(produced[origins.origin].tolist())
        [better] = store.model({"scrap [PL]": -10}).alternatives().itertuples()
        assert (better.origin, better.saving) == ("FR", pytest.approx(10))
        assert "the amount is a credit" in store.model({"scrap [PL]": 10}).notes()[0]
    shown = tradewind_in_process("source", "scrap", "--to", "PL", "--store", tmp_path / "store")
    assert "The best origin, FR" in shown.stdout
