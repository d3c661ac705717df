from importlib.util import find_spec

import polars as pl
import pytest

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.lca.matching import count_unmatched
from tradewind.resources.sources.factors import read_factors
from tradewind.resources.study import Study
from tradewind.tables.inventory import FLOWS

EMITTED = pl.DataFrame(
    [
        ("so2", "Sulfur dioxide", "air", "kg"),
        ("co2", "Carbon dioxide, fossil", "air::urban air close to ground", "kg"),
        ("h2o", "Water, river", "natural resource::in water", "m3"),
        ("nh3", "Ammonia", "water", "kg"),
    ],
    FLOWS.schema,
    orient="row",
)


def factors_of(folder, *methods, profile="ecoinvent"):
    study = Study(inventory={"path": folder, "profile": profile}, impact={"methods": methods})
    coverage = Coverage()
    categories, factors = read_factors(study, EMITTED, coverage)
    count_unmatched(categories, factors, EMITTED, EMITTED, coverage)
    named = factors.join(categories, on="category_key").select("category", "flow_id", "location", "factor")
    return {row[:3]: row[3] for row in named.rows()}, categories, coverage.frame()


def table(folder, text, name="mine.csv"):
    (folder / name).write_text(text)
    return str(folder / name)


def test_flows_match_by_id_or_by_name_and_compartment(tmp_path):
    file = table(
        tmp_path,
        "category,unit,flow_id,flow,compartment,location,factor\n"
        "acid,mol,,sulfur dioxide,Air/unspecified,,1.3\nacid,mol,,Sulfur dioxide,air,na,2\n"
        "acid,mol,,Ammonia,air,,3\n"
        "climate,kg,CO2,,,,1\nnoise,dB,,Noise,,,1\n",
    )
    factors, categories, coverage = factors_of(tmp_path, file)
    assert factors == {("acid", "so2", None): 1.3, ("acid", "so2", "NA"): 2, ("climate", "co2", None): 1}
    assert set(categories["method"]) == {"mine"}
    assert set(coverage["subject"]) == {
        "mine: noise",
        "Ammonia (water)",
        "Water, river (natural resource::in water)",
    }


def test_options_name_filter_and_convert(tmp_path):
    file = table(tmp_path, "report,flow,compartment,gwp\nold,Steam,sky,1\nnew,Steam,sky,2\n")
    crosswalk = table(tmp_path, "flow_id,flow,compartment,scale\nh2o,Steam,sky,1000\n", "crosswalk.csv")
    entry = {"path": file, "category": "c", "unit": "u", "columns": {"factor": "gwp"}, "crosswalk": crosswalk}
    assert factors_of(tmp_path, entry | {"where": {"report": "new"}})[0] == {("c", "h2o", None): 2000}
    with pytest.raises(InputError, match="row 3: gives the flow h2o a second, different factor"):
        factors_of(tmp_path, entry)


def test_an_unknown_method_gets_a_suggestion(tmp_path):
    (tmp_path / "processes.csv").touch()
    with pytest.raises(InputError, match=r"Did you mean 'EF 3\.1'"):
        factors_of(tmp_path, "EF3.1")


@pytest.fixture
def with_extra(tmp_path, monkeypatch):
    if not find_spec("regioinvent"):
        pytest.skip("needs the ecoinvent extra")
    monkeypatch.setenv("TRADEWIND_CACHE", str(tmp_path / "cache"))


@pytest.mark.usefixtures("with_extra")
def test_ef_equals_the_jrcs_own_factors_fresh_and_cached(tmp_path, shared_data):
    jrc = pl.read_csv(shared_data / "lci" / "factors" / "ef31_jrc_ilcd_flows.csv.gz", infer_schema=False)
    sulfur = jrc.filter(
        pl.col("flow").str.contains(r"(?i)^sul\w+ dioxide.*air, unspecified\)"), category="Acidification"
    )
    entry = {"name": "EF 3.1", "categories": ["acidification", "climate change"]}
    factors, _, _ = factors_of(tmp_path, entry, profile="ecoinvent-3.12")
    assert sulfur.height > 30
    for place, factor in sulfur.select("location", "factor").rows():
        assert factors.get(("acidification", "so2", place or None), float(factor)) == pytest.approx(
            float(factor)
        )
    assert factors["acidification", "so2", "SE"] != factors["acidification", "so2", None]
    assert factors["climate change", "co2", None] == 1
    assert list(tmp_path.glob("cache/*/*.parquet"))
    assert factors_of(tmp_path, entry, profile="ecoinvent-3.12")[0] == factors


@pytest.mark.usefixtures("with_extra")
@pytest.mark.parametrize(
    ("name", "category", "version"),
    [("IMPACT World+", "Water scarcity", "3.10"), ("ReCiPe 2016", "acidification, terrestrial", "3.11")],
)
def test_the_other_methods_have_located_factors(tmp_path, name, category, version):
    factors, _, _ = factors_of(
        tmp_path, {"name": name, "categories": category}, profile=f"ecoinvent-{version}"
    )
    assert {"FR", "CA-QC", "Europe without Switzerland", None} <= {place for _, _, place in factors}
