"""A foreground on a light export scores as in Tradewind."""

import openpyxl
import polars as pl
import pytest

import tradewind
from tests.support import tradewind_in_process
from tradewind.coverage import Coverage
from tradewind.errors import TradewindError
from tradewind.resources.analysis.products import comparison
from tradewind.resources.analysis.reader import Reader
from tradewind.resources.sources.inventory import read_inventory
from tradewind.resources.store import open_snapshot
from tradewind.resources.store.overlay import with_scenario
from tradewind.resources.study.keys.inventory import InventorySettings
from tradewind.tables.impact import CATEGORIES, FACTORS, SCORES
from tradewind.tables.inventory import FLOWS
from tradewind.tables.system import PROCESSES


@pytest.fixture(scope="module")
def stored(example_store):
    with open_snapshot(example_store) as snapshot:
        scores = snapshot.read(SCORES).drop("unit").join(snapshot.read(PROCESSES), on="process_id")
        factors = snapshot.read(FACTORS).join(snapshot.read(CATEGORIES).drop("unit"), on="category_key")
        return scores, factors.filter(pl.col("location").is_null()).join(snapshot.read(FLOWS), on="flow_id")


def some_of_each_kind(scores):
    rank = pl.col("process_id").rank("dense").over("kind", pl.col("output_amount") < 0)
    return scores.filter(rank <= 2)


def test_a_foreground_in_brightway_with_emissions_of_its_own(bd, example_store, stored):
    import bw2calc

    scores, factors = stored
    flow = factors.filter(pl.col("factor") != 0).row(0, named=True)
    bd.projects.set_current("light")
    own = {"name": flow["name"], "unit": flow["unit"], "type": "emission"}
    bd.Database("biosphere3").write({("biosphere3", flow["flow_id"]): own})
    bought = some_of_each_kind(scores)
    ids = bought["process_id"].unique().sort().to_list()
    originals = bought.filter(kind="original")["process_id"].unique().to_list()
    kinds = scores.filter(pl.col("kind") != "original")["kind"].unique().to_list()
    tradewind.export_light(example_store, project="light", database="tw", processes=originals, kinds=kinds)

    exchanges = [{"input": ("tw", id_), "amount": n + 1, "type": "technosphere"} for n, id_ in enumerate(ids)]
    exchanges += [
        {"input": (database, flow["flow_id"]), "amount": 50, "type": "biosphere"}
        for database in ("biosphere3", "tw biosphere")
    ]
    bd.Database("mine").write({("mine", "it"): {"name": "it", "unit": "unit", "exchanges": exchanges}})
    assert (bought["output_amount"] < 0).any()
    for (method, category), rows in bought.group_by("method", "category"):
        expected = sum(
            (ids.index(id_) + 1) * score for id_, score in rows.select("process_id", "score").rows()
        )
        direct = factors.filter(flow_id=flow["flow_id"], method=method, category=category)["factor"].sum()
        lca = bw2calc.LCA({bd.get_node(database="mine", code="it"): 1}, ("tw", method, category))
        lca.lci(), lca.lcia()
        assert lca.score == pytest.approx(expected + 100 * direct, rel=1e-6)


def test_a_database_for_each_place_replaces_one_for_all_unless_a_foreground_needs_it(
    bd, example_store, stored
):
    import bw2calc

    def export(**options):
        tradewind.export_light(example_store, project="places", database="tw", replace=True, **options)

    export(locations=["DE"])
    export(locations=["DE", "CN", "NO"], by_place=True)
    bd.projects.set_current("places")
    assert set(bd.databases) == {"tw CN", "tw DE", "tw NO", "tw biosphere"}
    markets = stored[0].filter(
        pl.col("location").is_in(["DE", "CN"]), kind="consumption_market", category_key=0
    )
    edges = [
        {"input": (f"tw {place}", id_), "amount": 1, "type": "technosphere"}
        for id_, place in markets.select("process_id", "location").rows()
    ]
    bd.Database("mine").write({("mine", "it"): {"name": "it", "unit": "unit", "exchanges": edges}})
    lca = bw2calc.LCA({bd.get_node(code="it"): 1}, ("tw", *markets.select("method", "category").row(0)))
    lca.lci(), lca.lcia()
    assert lca.score == pytest.approx(markets["score"].sum(), rel=1e-6)
    assert len(lca.dicts.activity) == 1 + len(bd.Database("tw DE")) + len(bd.Database("tw CN"))
    with pytest.raises(TradewindError, match="'mine' draws on 'tw CN'"):
        export(locations=["DE"], by_place=True)
    with pytest.raises(TradewindError, match="'mine' draws on 'tw "):
        export(locations=["DE", "CN"], kinds=["production"], by_place=True)


def test_a_small_place_is_padded_and_keeps_its_outputs(bd, example_store):
    import bw2calc

    chosen = {"locations": ["RoW", "CN"], "processes": ["window-CH"], "categories": ["climate"]}
    tradewind.export_light(example_store, project="padded", database="tw", by_place=True, **chosen)
    bd.projects.set_current("padded")
    smallest = bd.Database("tw CH")
    lca = bw2calc.LCA({next(iter(smallest)): 1}, min(bd.methods))
    lca.lci()
    assert len(lca.technosphere_mm.input_data_vector()) > len(smallest)
    assert abs(lca.technosphere_matrix.data).tolist() == [1] * len(smallest)


def test_olca_schema_reads_the_package_and_its_methods_give_the_scores(example_store, stored, tmp_path):
    import olca_schema as olca
    from olca_schema.zipio import ZipReader

    expected = some_of_each_kind(stored[0])
    tradewind.export_light(
        example_store, file := tmp_path / "light.zip", processes=list(set(expected["process_id"]))
    )
    found = {}
    with ZipReader(file) as package:
        categories = [
            package.read(olca.ImpactCategory, ref.id)
            for method in package.read_each(olca.ImpactMethod)
            for ref in method.impact_categories
        ]
        for process in package.read_each(olca.Process):
            assert package.read(olca.Location, process.location.id).code
            for exchange in process.exchanges:
                (quantity,) = package.read(olca.Flow, exchange.flow.id).flow_properties
                assert quantity.flow_property.id == exchange.flow_property.id
                group = package.read(olca.FlowProperty, exchange.flow_property.id).unit_group
                assert exchange.unit.id in {unit.id for unit in package.read(olca.UnitGroup, group.id).units}
            reference, *emitted = process.exchanges
            assert reference.is_quantitative_reference
            for category in categories:
                factors = {factor.flow.id: factor.value for factor in category.impact_factors}
                score = sum(exchange.amount * factors.get(exchange.flow.id, 0) for exchange in emitted)
                code = process.description.partition(". ")[0].rpartition(": ")[2]
                found[code, category.name] = -score if reference.is_input else score
    assert found == pytest.approx(
        {(p, c): s for p, c, s in expected.select("process_id", "category", "score").rows()}
    )
    again = read_inventory(InventorySettings(path=file), Coverage())
    assert again.processes.height == expected["process_id"].n_unique()


def test_the_workbook_has_every_market_and_each_countrys_mix_of_routes(example_store, stored, tmp_path):
    tradewind_in_process("export", "light", file := tmp_path / "factors.xlsx", "--store", example_store)
    header, *rows = openpyxl.load_workbook(file, read_only=True)["factors"].iter_rows(values_only=True)
    table = pl.DataFrame(rows, header, orient="row", infer_schema_length=None)
    first = stored[0].filter(pl.col("kind") != "original", category_key=0)
    factors = dict(table.select("process_id", pl.col(header[7]) * pl.col("per")).rows())
    assert [factors[id_] for id_ in first["process_id"]] == pytest.approx(first["score"].to_list())

    mixes = table.filter(kind="national_mix")
    assert mixes.height
    for (product,), some in mixes.group_by("product"):
        with open_snapshot(example_store) as snapshot:
            shown = comparison(
                Reader(snapshot), product, "{method}: {category}".format(**first.row(0, named=True))
            )
        produced = dict(shown.countries.select("country", "produced").rows())
        assert [factors[id_] for id_ in some["process_id"]] == pytest.approx(
            [produced[at] for at in some["location"]]
        )


def test_a_selection_of_a_scenario(example_store, tmp_path):
    with open_snapshot(example_store) as snapshot, with_scenario(snapshot, "china-80") as edited:
        market = edited.read(PROCESSES).filter(kind="production_market", hs="760110").row(0, named=True)
        before, after = (
            s.read(SCORES).filter(process_id=market["process_id"], category_key=0) for s in (snapshot, edited)
        )
    file, category = tmp_path / "factors.csv", "{method}: {category}".format(**after.row(0, named=True))
    selection = {"products": market["product"].upper(), "kinds": "production_market", "categories": category}
    tradewind.export_light(example_store, file, scenario="china-80", **selection)
    assert "Scenario: china-80" in pl.read_csv(file)["sources"].item()
    assert pl.read_csv(file)[:, 7:-1].item() == pytest.approx(after["score"].item())
    assert after["score"].item() != pytest.approx(before["score"].item())

    with pytest.raises(TradewindError, match="exists already"):
        tradewind.export_light(example_store, file)
    tradewind.export_light(example_store, file, locations=["Norway"], replace=True)
    assert set(pl.read_csv(file)["location"]) == {"NO"}
    with pytest.raises(TradewindError, match="Did you mean 'consumption_market'"):
        tradewind.export_light(example_store, file, kinds=["consumption market"], replace=True)
    with pytest.raises(TradewindError, match="either a file"):
        tradewind.export_light(example_store)
