"""Every released name takes its released arguments, and gives at least its released columns and keys."""

import ast
import inspect
import json
from functools import reduce
from pathlib import Path

import pytest

import tradewind
from tests.released.contract import CONTRACT, STUDIES, lost, shape

CALLS = CONTRACT["python"]
MARKET = "consumption market for aluminium, primary, ingot [DE]"
# These write, or need more than values, and have tests of their own.
APART = {
    "run",
    "apply_scenario",
    "export_brightway",
    "open_store",
    "ImpactEstimator",
    "Store.report",
    "Store.close",
}


def released_parameters(name):
    """The positional names, the keyword-only ones, and the defaults of those that have one."""
    given = ast.parse(f"def f{CALLS[name]['signature']}: ...").body[0].args
    positional, keywords = ([a.arg for a in part] for part in (given.args, given.kwonlyargs))
    pairs = [
        *zip(reversed(positional), reversed(given.defaults), strict=False),
        *zip(keywords, given.kw_defaults, strict=True),
    ]
    return positional, keywords, {key: ast.literal_eval(node) for key, node in pairs if node}


def call(name, function, values, way="positional"):
    """With the `required` arguments alone, or with all: `positional` where possible, or by `keyword`."""
    positional, keywords, defaults = released_parameters(name)
    if way == "required":
        return function(*(values[key] for key in positional if key not in defaults))
    leading = positional if way == "positional" else []
    named = {key: values[key] for key in positional + keywords if key not in leading}
    return function(*(values[key] for key in leading), **named)


@pytest.fixture(scope="module")
def store(example_store):
    with tradewind.open_store(example_store) as opened:
        yield opened


def values_for(example, example_store):
    pizza = json.loads((example / "food/products/shelf.jsonl").read_text("utf-8").splitlines()[0])
    return {
        "query": "SELECT process_id FROM processes",
        "parameters": [],
        "text": "aluminium ingot",
        "location": "DE",
        "kind": "consumption_market",
        "process": MARKET,
        "unit": {"window-DE": 2, MARKET: 1},
        "units": {"German": "window-DE", "French": {"window-FR": 2}},
        "name": "aluminium, primary, ingot",
        "category": "water use",
        "by": "process",
        "cutoff": 0.05,
        "most": 20,
        "draws": 3,
        "seed": 1,
        "trade_uncertainty": True,
        "progress": lambda _done: None,
        "product": pizza,
        "impact_names": ["Climate change"],
        "quantity": 250,
        "ignore_unknown_ingredients": False,
        "use_defined_prct": False,
        "ingredients": example / "food/ingredients.json",
        "store": example_store,
        "country": "FR",
        "method": "Illustrative",
        "servings": {"bread": 7},
        "basket": [(tradewind.estimate_impacts(pizza, seed=0), 400)],
        "factors": STUDIES / "every-key/diet_factors.csv",
    }


@pytest.fixture(scope="module")
def values(example, example_store):
    return values_for(example, example_store)


def answer(name, way, store, values):
    owner, _, member = name.rpartition(".")
    if owner == "ImpactEstimator":
        source = call(owner, tradewind.ImpactEstimator, values, way)
    else:
        source = store if owner else tradewind
    function = getattr(source, member)
    if way == "required":
        # The default is a thousand draws, and an unseeded estimate.
        extra = {"monte_carlo": {"draws": 2}, "estimate_impacts": {"seed": 0}}.get(member, {})
    else:
        extra = {"seed": 0} if member == "estimate_impacts" else {}
    given = values | ({"name": "processes"} if member == "table" else {})
    return call(name, lambda *a, **k: function(*a, **k, **extra), given, way)


def test_every_name_is_still_public():
    assert not lost(CONTRACT["names"], tradewind.__all__)


@pytest.mark.parametrize(("name", "bases"), CONTRACT["errors"].items(), ids=list(CONTRACT["errors"]))
def test_an_error_is_caught_as_before(name, bases):
    error = getattr(tradewind, name)("why")
    assert not lost(bases, [base.__name__ for base in type(error).__mro__])
    assert str(error) == "why"


@pytest.mark.parametrize("name", CALLS)
def test_arguments_keep_their_names_order_and_defaults(name):
    positional, keywords, defaults = released_parameters(name)
    signature = inspect.signature(reduce(getattr, name.split("."), tradewind))
    now = {key: p for key, p in signature.parameters.items() if key != "self"}
    assert [key for key, p in now.items() if p.kind is p.POSITIONAL_OR_KEYWORD][
        : len(positional)
    ] == positional
    assert not lost(keywords, now)
    kept = {key: now[key].default for key in defaults}
    assert {key: str(v) if isinstance(v, Path) else v for key, v in kept.items()} == defaults
    added = [p for key, p in now.items() if key not in positional + keywords]
    assert [
        p for p in added if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ] == []


@pytest.mark.parametrize("way", ["required", "positional", "keyword"])
@pytest.mark.parametrize("name", [name for name in CALLS if name not in APART])
def test_a_call_gives_what_it_gave(name, way, store, values):
    released, result = CALLS[name], answer(name, way, store, values)
    assert released["returns"] in [kind.__name__ for kind in type(result).__mro__]
    assert not lost(released["gives"] + released.get("also_gives", []) * (way != "required"), shape(result))


@pytest.mark.parametrize("by", CONTRACT["contributions"])
def test_contributions_by_each_group(by, store):
    assert not lost(CONTRACT["contributions"][by], store.contributions("window-DE", by=by).columns)


def test_sql_takes_parameters(store):
    assert store.sql("SELECT ? AS given", ["text"])["given"].tolist() == ["text"]


def test_the_estimator_takes_every_parameter(values):
    released = CONTRACT["estimator"]
    estimator = tradewind.ImpactEstimator(values["product"])
    assert not lost(released["gives"], shape(estimator.estimate_impacts(**released["parameters"])))
    result = tradewind.estimate_impacts(values["product"], **released["parameters"])
    assert not lost(released["gives"], shape(result))


def test_a_store_opens_by_default_and_with_a_scenario(copy):
    with tradewind.open_store() as baseline:
        assert isinstance(baseline, tradewind.Store)
        before = baseline.score(MARKET)
    edited = call("open_store", tradewind.open_store, {"directory": str(copy), "scenario": "china-80"})
    assert not edited.score(MARKET).equals(before)
    edited.close()


def test_reports_are_written(store, values):
    store.report("window-DE", "page.html")
    assert "<html" in Path("page.html").read_text("utf-8")
    call("Store.report", store.report, values | {"file": Path("report.json")})
    assert not lost(CALLS["Store.report"]["gives"], shape(json.loads(Path("report.json").read_bytes())))


def test_run_names_the_assets_that_ran(example, copy):
    assert tradewind.run() == []
    given = {
        "study": example / "study.toml",
        "store": copy,
        "overrides": ["title=Mine"],
        "select": "commodities",
    }
    assert call("run", tradewind.run, given) == ["commodities"]


def test_a_scenario_is_named_after_its_file_or_as_asked(example, copy):
    edits = Path("mine.csv")
    edits.write_bytes((example / "scenarios/china-80.csv").read_bytes())
    assert tradewind.apply_scenario(copy, edits) == "mine"
    given = {"store": str(copy), "edits": str(edits), "name": "other"}
    assert call("apply_scenario", tradewind.apply_scenario, given) == "other"
    with tradewind.open_store(copy) as store:
        assert {"mine", "other"} <= set(store.table("scenario_edits")["scenario"])


def test_an_export_writes_a_project_or_datapackages(bd, example_store):
    given = {"store": example_store, "project": "called", "database": "mine", "datapackages": None}
    given |= {"processes": ["window-DE"], "max_processes": 5, "scenario": "china-80", "replace": True}
    call("export_brightway", tradewind.export_brightway, given)
    bd.projects.set_current("called")
    assert {"mine", "mine biosphere"} <= set(bd.databases)

    call("export_brightway", tradewind.export_brightway, given | {"datapackages": "out"})
    assert Path("out/inventory.zip").is_file()
