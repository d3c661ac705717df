"""From a study's methods to the factor of each flow. All inventories here are invented."""

import json
import pickle
import sqlite3
from importlib.util import find_spec

import numpy as np
import polars as pl
import pytest

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.places.in_names import named_places
from tradewind.resources.sources.factors import read_methods
from tradewind.resources.sources.factors.migrations import renamed_activities
from tradewind.resources.sources.factors.release import checked_release
from tradewind.resources.sources.inventory import read_inventory
from tradewind.resources.study import Study
from tradewind.tables.inventory import FLOWS

needs_extra = pytest.mark.skipif(not find_spec("regioinvent"), reason="needs the ecoinvent extra")
NITROGEN = [("nox", "Nitrogen oxides", "air", "kg"), ("nh3", "Ammonia", "air::unspecified", "kg")]


class Read:
    def __init__(self, folder, flows, method, **inventory):
        if not any(folder.iterdir()):
            (folder / "processes.csv").touch()
        study = Study(inventory={"path": folder, **inventory}, impact={"methods": [method]})
        self.coverage = Coverage()
        categories, factors, gaps, _ = read_methods(
            study, pl.DataFrame(flows, FLOWS.schema, orient="row"), self.coverage
        )
        named = factors.join(categories, on="category_key").select(
            "category", "flow_id", "location", "factor"
        )
        self.factors = {row[:3]: row[3] for row in named.rows()}
        self.gaps = set(gaps.join(categories, on="category_key").select("category", "flow_id").rows())

    def counted(self, topic):
        return set(self.coverage.frame().filter(topic=topic)["subject"])


def table(folder, rows, **keys):
    columns = ["category", "flow", "compartment", "location", "factor"]
    pl.DataFrame(rows, columns, orient="row", strict=False).write_csv(folder / "mine.csv")
    return {"path": folder / "mine.csv", "unit": "points", **keys}


@needs_extra
@pytest.mark.parametrize("release", ["3.10", "3.11", "3.12"])
def test_terrestrial_eutrophication_does_not_take_acidifications_factors(tmp_path, release):
    category = "eutrophication, terrestrial"
    read = Read(
        tmp_path, NITROGEN, {"name": "EF 3.1", "categories": category}, profile=f"ecoinvent-{release}"
    )
    assert read.factors == {(category, "nox", None): 4.26, (category, "nh3", None): 13.47}
    assert read.counted("located factors not used") == {f"EF 3.1: {category}"}


@needs_extra
def test_phosphate_in_the_sea_gets_no_factor_for_fresh_water(tmp_path):
    flows = [("sea", "Phosphate", "water::ocean", "kg"), ("river", "Phosphate", "water::surface water", "kg")]
    read = Read(tmp_path, flows, {"name": "ReCiPe 2016", "categories": "eutrophication, freshwater"})
    assert {flow for _, flow, _ in read.factors} == {"river"}
    assert read.counted("stray located factors") == {"ReCiPe 2016: eutrophication, freshwater"}
    assert not read.gaps


@pytest.mark.parametrize("seed", range(3))
def test_located_factors_copied_from_another_category_are_not_used(tmp_path, seed):
    random, places = np.random.default_rng(seed), ["DE", "FR", "ES", "SE"]
    source, copy, sound = random.permutation(["a", "b", "c"]).tolist()
    own = {source: random.uniform(1, 2, 4), sound: random.uniform(1, 2, 4)}
    defaults = {name: values.mean() for name, values in own.items()} | {copy: random.uniform(5, 9)}
    rows = [(name, "Ammonia", "air", None, factor) for name, factor in defaults.items()]
    for name, values in (own | {copy: own[source]}).items():
        rows += [(name, "Ammonia", "air", place, value) for place, value in zip(places, values, strict=True)]
    read = Read(tmp_path, NITROGEN, table(tmp_path, rows))
    assert {name for name, _, place in read.factors if place} == {source, sound}
    alone = Read(tmp_path, NITROGEN, table(tmp_path, rows, categories=copy))
    assert alone.factors == {(copy, "nh3", None): pytest.approx(defaults[copy])}
    assert alone.counted("located factors not used") == {f"mine: {copy}"}


def test_a_glo_factor_against_the_default_is_counted_and_kept_in_a_users_table(tmp_path):
    rows = [("off", None, 1.0), ("off", "GLO", 2.0), ("fine", None, 1.0), ("fine", "GLO", 1.001)]
    read = Read(
        tmp_path, NITROGEN, table(tmp_path, [(name, "Ammonia", "air", *rest) for name, *rest in rows])
    )
    assert read.counted("GLO factor contradicts default") == {"mine: off"}
    assert read.factors["off", "nh3", "GLO"] == 2


def test_a_table_in_the_jrcs_layout_fits_by_id_and_by_either_name(tmp_path):
    file = tmp_path / "jrc.csv"
    file.write_text(
        "category,indicator_unit,flow_id,flow,direction,location,factor\n"
        'c,u,A1,"made-up (gas) (Mass, kg, Emissions to air, unspecified (long-term))",Output,,2\n'
        'c,u,A2,"brine(Volume,m3,Renewable material resources from water)",Input,DE,3\n'
    )
    flows = [
        ("a1", "other", "", "g"),
        ("gas", "Made-up (gas)", "air::low population density, long-term", "kg"),
        ("brine", "Brine", "natural resource::in water", "m3"),
    ]
    expected = {("c", "a1", None): 0.002, ("c", "gas", None): 2, ("c", "brine", "DE"): 3}
    assert Read(tmp_path, flows, str(file)).factors == pytest.approx(expected)


def test_the_jrcs_own_table_fits_ecoinvents_flows(tmp_path, shared_data):
    flows = [
        *NITROGEN,
        ("river", "Water, river", "natural resource::in water", "m3"),
        ("oil", "Oil, crude", "natural resource::in ground", "kg"),
    ]
    factors = Read(tmp_path, flows, str(shared_data / "lci/factors/ef31_jrc_ilcd_flows.csv.gz")).factors
    found = [
        factors["Eutrophication, terrestrial", flow, place]
        for flow in ("nox", "nh3")
        for place in (None, "DE")
    ]
    assert found == [4.26, 2.882, 13.47, 12.691]
    assert factors["Water use", "river", "ES"] == 77.7
    assert factors["Resource use, fossils", "oil", None] == 43.4


@needs_extra
@pytest.mark.parametrize(
    ("name", "release"),
    [("Bromotrifluoromethane", "3.10"), ("Methane, bromotrifluoro-, Halon 1301", "3.12")],
)
def test_a_flow_is_found_under_its_name_in_another_release(tmp_path, name, release):
    method = {"name": "EF 3.1", "categories": "ozone depletion"}
    read = Read(tmp_path, [("halon", name, "air", "kg")], method, profile=f"ecoinvent-{release}")
    assert read.factors == {("ozone depletion", "halon", None): 15.2}
    assert read.counted("flow of another release")


def release_of(folder, activities, profile):
    folder.mkdir(exist_ok=True)
    (folder / "processes.csv").touch()
    study = Study(inventory={"path": folder, "profile": profile}, impact={"methods": ["EF 3.1"]})
    schema = {"name": pl.String, "product": pl.String}
    return checked_release(study, pl.DataFrame(activities, schema, orient="row"), Coverage())


@needs_extra
def test_the_names_of_data_sets_tell_the_release(tmp_path):
    renames = renamed_activities()
    activities = [new for _, new in renames["3.11"]] + [old for old, _ in renames["3.12"]]
    assert release_of(tmp_path, activities, "ecoinvent") == "3.11"
    with pytest.raises(
        InputError, match=r'is for ecoinvent 3\.10, but the inventory is 3\.11.*"ecoinvent-3\.11"'
    ):
        release_of(tmp_path, activities, "ecoinvent-3.10")
    assert release_of(tmp_path, activities[:3], "ecoinvent-3.10") is None


@needs_extra
def test_the_name_of_the_file_tells_the_release(tmp_path):
    assert release_of(tmp_path / "ecoinvent 3.10.1_cutoff_ecoSpold02", [], "ecoinvent") == "3.10"
    assert release_of(tmp_path / "brewery 3.11", [], "ecoinvent-3.10") is None
    with pytest.raises(InputError, match=r"3\.12, going by the name 'ei312'"):
        release_of(tmp_path / "ei312", [], "ecoinvent-3.10")


@pytest.mark.parametrize("is_in_name", [False, True])
def test_a_place_in_a_flows_name_picks_its_factor(tmp_path, is_in_name):
    rows = [
        ("c", "Water, river", "water", place, factor) for place, factor in [(None, 43), ("ES", 78), ("CA", 7)]
    ]
    if is_in_name:
        rows = [
            (c, f"{flow}, {place}" if place else flow, where, None, f) for c, flow, where, place, f in rows
        ]
    flows = [(end, f"Water, river, {end}", "water", "m3") for end in ("ES", "Spain", "CA-QC", "FR", "COD")]
    factors = Read(tmp_path, flows, table(tmp_path, rows)).factors
    defaults = {flow: factor for (_, flow, place), factor in factors.items() if not place}
    assert defaults == {"ES": 78, "Spain": 78, "CA-QC": 7, "FR": 43}


def test_an_emission_is_at_the_place_in_its_flows_name(tmp_path):
    (tmp_path / "processes.csv").write_text("process_id,name,product,location,unit\np,farm,fig,FR,kg\n")
    (tmp_path / "emissions.csv").write_text(
        "process_id,flow,compartment,unit,amount\n"
        'p,"Water, lake, ES",water,m3,1\np,"Water, lake",water,m3,2\n'
    )
    emissions = read_inventory(Study(inventory={"path": tmp_path}).inventory, Coverage()).emissions
    assert dict(emissions.select("amount", "location").rows()) == {1: "ES", 2: None}


def test_formulas_and_abbreviations_are_no_places():
    names = ["Carbon monoxide, CO", "Oxygen demand, COD", "Xylene, para", "Cobalt, Co", "Ammonia, CO"]
    assert named_places(pl.Series(names)).rows() == [("Ammonia, CO", "Ammonia", "CO")]


def test_a_sub_compartment_is_a_gap_unless_it_may_fall_back(tmp_path):
    rows = [
        ("acid", "SO2", "air", None, 1.3),
        ("dust", "SO2", "air", None, 1),
        ("dust", "SO2", "air::urban", None, 2),
    ]
    flows = [
        ("city", "SO2", "air::urban::low", "kg"),
        ("town", "SO2", "air::urban", "kg"),
        ("wet", "SO2", "water", "kg"),
    ]
    strict = Read(tmp_path, flows, table(tmp_path, rows))
    assert strict.gaps == {("acid", "city"), ("acid", "town"), ("dust", "city")}
    lenient = Read(tmp_path, flows, table(tmp_path, rows, parent_compartments=True))
    assert {key[:2]: factor for key, factor in lenient.factors.items()} == {
        ("acid", "city"): 1.3, ("acid", "town"): 1.3, ("dust", "city"): 2, ("dust", "town"): 2,
    }  # fmt: skip
    assert not lenient.gaps
    assert lenient.counted("factor of the parent compartment") == {
        "SO2 (air::urban::low)",
        "SO2 (air::urban)",
    }


def test_a_like_name_is_a_gap_and_a_sister_flow_is_none(tmp_path):
    rows = [
        ("c", name, "air", None, 1.0)
        for name in ("Carbon dioxide, fossil", "Sulfur hexafluoride", "Octane, fluoro-")
    ]
    names = ["Carbon dioxide", "Carbon dioxide, non-fossil", "Sulphur hexafluoride", "Octane"]
    read = Read(tmp_path, [(name, name, "air", "kg") for name in names], table(tmp_path, rows))
    assert read.gaps == {("c", "Carbon dioxide"), ("c", "Sulphur hexafluoride")}


def project(folder, uses, methods):
    """Biospheres `old` and `new` with the same codes; `methods` has each namespace's biosphere and factor."""
    for part in ("lci", "intermediate"):
        (folder / part).mkdir()
    node = pickle.dumps({"categories": ("air",)})
    with sqlite3.connect(folder / "lci/databases.db") as database:
        database.execute("CREATE TABLE activitydataset (id, database, code, name, data)")
        database.executemany(
            "INSERT INTO activitydataset VALUES (?, ?, 'ch4', 'Methane', ?)",
            [(1, "old", node), (2, "new", node)],
        )
        database.execute("CREATE TABLE exchangedataset (output_database, input_database)")
        database.executemany("INSERT INTO exchangedataset VALUES ('mine', ?)", [[name] for name in uses])
    database.close()
    for namespace, factor in methods.items():
        (folder / f"intermediate/{namespace}.pickle").write_bytes(pickle.dumps([factor]))
    listed = [[[namespace, "M", "c"], {"abbreviation": namespace, "unit": "kg"}] for namespace in methods]
    (folder / "methods.json").write_text(json.dumps(listed))


def test_a_projects_method_is_that_of_the_inventorys_biosphere(tmp_path):
    project(tmp_path, ["new"], {"v1": (1, 36.8), "v2": (("new", "ch4"), 29.8)})
    read = Read(tmp_path, [("ch4", "Methane", "air", "kg")], "M", database="mine")
    assert read.factors == {("c", "ch4", None): 29.8}


def test_a_namesake_in_another_biosphere_is_a_gap(tmp_path):
    project(tmp_path, ["old", "new"], {"v2": (2, 29.8)})
    read = Read(tmp_path, [(f"{name}/ch4", "Methane", "air", "kg") for name in ("old", "new")], "M")
    assert read.factors == {("c", "new/ch4", None): 29.8}
    assert read.gaps == {("c", "old/ch4")}


def test_a_flow_of_an_extra_database_meets_a_projects_method_by_name(tmp_path):
    project(tmp_path, ["old"], {"v2": (2, 29.8)})
    flows = [(flow_id, "Methane", "air", "kg") for flow_id in ("old/ch4", "Methane [air]")]
    read = Read(tmp_path, flows, "M", database="mine", extra=[tmp_path])
    assert read.factors == {("c", "Methane [air]", None): 29.8}


def test_two_namespaces_for_one_biosphere_need_a_choice(tmp_path):
    project(tmp_path, ["new"], {"v1": (2, 36.8), "v2": (2, 29.8)})
    flows = [("ch4", "Methane", "air", "kg")]
    with pytest.raises(InputError, match="under 'v1' and 'v2'; choose one"):
        Read(tmp_path, flows, "M")
    assert Read(tmp_path, flows, {"name": "M", "namespace": "v1"}).factors == {("c", "ch4", None): 36.8}


def write_package(folder, category):
    documents = {
        "processes": {"@id": "p"},
        "lcia_methods": {"@id": "m", "name": "Mine", "impactCategories": [{"@id": "c"}]},
        "lcia_categories": category,
    }
    for part, document in documents.items():
        (folder / part).mkdir()
        (folder / part / "one.json").write_text(json.dumps(document))


def test_a_method_in_a_package_has_units_places_and_formulas(tmp_path):
    gas = {"@id": "gas", "name": "Gas", "refUnit": "kg"}
    factors = [
        {"flow": gas, "value": 0.002, "unit": {"name": "g"}},
        {"flow": gas, "value": 1, "formula": "2 * k", "location": {"@id": "x", "code": "DE"}},
    ]
    parameters = [{"name": "k", "value": 3, "isInputParameter": True}]
    category = {"@id": "c", "name": "c", "refUnit": "u", "impactFactors": factors, "parameters": parameters}
    write_package(tmp_path, category)
    flows = [("gas", "Gas", "air", "kg")]
    assert Read(tmp_path, flows, "Mine").factors == pytest.approx(
        {("c", "gas", None): 2, ("c", "gas", "DE"): 6}
    )
    (elsewhere := tmp_path / "elsewhere").mkdir()
    namesake = ("other", "Gas", "", "g")
    apart = Read(elsewhere, [*flows, namesake], {"path": tmp_path})
    assert (apart.factors["c", "gas", "DE"], apart.gaps) == (6, {("c", "other")})
    assert Read(tmp_path, [namesake], "Mine", extra=[elsewhere]).factors == pytest.approx(
        {("c", "other", None): 0.002, ("c", "other", "DE"): 0.006}
    )
    with pytest.raises(InputError, match="Did you mean 'Mine'"):
        Read(tmp_path, flows, "Mines")
    (tmp_path / "lcia_categories/one.json").unlink()
    with pytest.raises(InputError, match="lacks the category 'c'"):
        Read(tmp_path, flows, "Mine")


@pytest.mark.parametrize(("direction", "signs"), [(None, (1, 1)), ("INPUT", (1, -1)), ("OUTPUT", (-1, 1))])
def test_flows_against_the_direction_of_a_category_count_negatively(tmp_path, direction, signs):
    flows = [("drawn", "Water", "Resource/in water", "m3"), ("returned", "Water", "Emission to water", "m3")]
    factors = [{"flow": {"@id": id_, "category": where}, "value": 1} for id_, _, where, _ in flows]
    factors.append(factors[0] | {"location": {"@id": "nameless"}, "value": 5})
    category = {"@id": "c", "name": "c", "direction": direction, "impactFactors": factors}
    write_package(tmp_path, category)
    assert Read(tmp_path, flows, "Mine").factors == {
        ("c", "drawn", None): signs[0],
        ("c", "drawn", "nameless"): 5 * signs[0],
        ("c", "returned", None): signs[1],
    }
