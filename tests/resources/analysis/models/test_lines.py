"""What a model's lines are matched to, and what they score."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

from tradewind import TradewindError

INGOT, POWER, CO2 = "aluminium, primary, ingot", "electricity, medium voltage", "Carbon dioxide, fossil"
CLIMATE = "climate change"
ROWS = [
    {"item": INGOT, "amount": 2000, "unit": "g", "location": "Germany", "stage": "metal"},
    {"item": POWER, "amount": 18, "unit": "MJ", "location": "PL", "stage": "work"},
    {"item": CO2, "amount": 0.1, "unit": "kg", "location": "PL", "stage": "work"},
]
DEMAND = {f"consumption market for {INGOT} [DE]": 2, f"market for {POWER} [PL]": 5}


def total(scored, category=CLIMATE):
    return scored.scores(category).score.item()


def line(store, **row):
    return store.model([{"amount": 1, **row}]).lines().iloc[0]


def test_a_model_scores_its_purchases_and_its_own_emissions(store):
    scores = store.model(ROWS).scores()
    expected = store.score(DEMAND)
    assert list(scores.columns) == ["model", "method", "category", "unit", "score"]
    assert list(scores.score) == pytest.approx(list(expected.score + 0.1 * (expected.category == CLIMATE)))


def test_files_frames_and_dicts_agree(store, tmp_path):
    frame = pd.DataFrame(ROWS)
    frame.to_csv(tmp_path / "semicolons.csv", sep=";", decimal=",", index=False)
    pl.DataFrame(ROWS).write_excel(tmp_path / "book.xlsx")
    by_item = {f"{INGOT} [DE]": "2 kg", POWER: {"amount": 5, "location": "PL"}, CO2: 0.1}
    forms = [frame, pl.DataFrame(ROWS), frame.to_dict("list"), by_item, {"mine": ROWS}, *tmp_path.iterdir()]
    assert [total(store.model(form)) for form in forms] == pytest.approx([total(store.model(ROWS))] * 7)
    assert store.model(tmp_path / "book.xlsx").names == ["book"]


def test_parameters_have_defaults_that_a_caller_overrides(store):
    rows = [
        {"item": "mass", "amount": 2, "unit": "parameter"},
        {"item": "gas", "amount": "mass / 4", "unit": "parameter"},
        {"item": CO2, "amount": "3 * gas"},
    ]
    assert total(store.model(rows)) == 1.5
    assert total(store.model(rows, {"mass": 8})) == 6
    with pytest.raises(TradewindError, match=r"no parameter 'mas'\. Did you mean 'mass'"):
        store.model(rows, {"mas": 8})
    with pytest.raises(TradewindError, match=r"row 1: .*'gas'"):
        store.model(rows[2:])


def test_models_use_each_other(store):
    kit = [{"item": "part", "amount": 3}, {"item": "box", "amount": 2, "stage": "packing"}]
    scored = store.model({"kit": kit, "box": [{"item": "Part", "amount": 0.5}], "part": ROWS})
    one = total(store.model(ROWS))
    assert list(scored.scores(CLIMATE).score) == pytest.approx([4 * one, 0.5 * one, one])
    stages = scored["kit"].contributions(by="stage").set_index("stage").score
    assert stages["packing"] == pytest.approx(one)
    assert stages["metal"] + stages["work"] == pytest.approx(3 * one)


def test_all_faults_are_named_together_with_candidates(store):
    rows = [
        {"item": "aluminium", "amount": 1},
        {"item": "CO2", "amount": 1},
        {"item": INGOT, "amount": 1, "unit": "kWh", "location": "DE"},
        {"item": INGOT, "amount": 1, "location": "Narnia"},
        {"item": "window frame production, aluminium", "amount": 1},
        {"item": CO2, "amount": 1, "compartment": "soil"},
        {"item": CO2, "amount": "2024-01-02"},
        {"item": CO2, "amount": None},
        {"item": None, "amount": 1},
        {"item": CO2, "amount": 1, "origin": "DE"},
        {"item": "a", "amount": 1, "model": "b"},
        {"item": "b", "amount": 1, "model": "a"},
        {"item": CO2, "amount": 1},
    ]
    with pytest.raises(TradewindError) as caught:
        store.model(rows)
    assert sorted(row for fault in caught.value.faults for row in fault["rows"]) == list(range(1, 13))
    for words in (f"{INGOT}  (product)", CO2, "window-DE", "Narnia", "circle", "kWh does not convert"):
        assert words in str(caught.value)


@pytest.mark.parametrize(
    ("row", "matched", "is_fallback"),
    [
        ({"item": "7601.10", "unit": "t", "location": "DE"}, f"consumption market for {INGOT} [DE]", False),
        ({"item": "270112", "unit": "t", "location": "DE"}, "consumption market for hard coal [DE]", False),
        ({"item": "7601", "unit": "t", "location": "DE"}, f"consumption market for {INGOT} [DE]", True),
        ({"item": INGOT, "location": "Tuvalu"}, f"consumption market for {INGOT} [RoW]", True),
        ({"item": INGOT}, f"production market for {INGOT} [GLO]", True),
        ({"item": INGOT, "location": "DE", "origin": "PL"}, f"production mix of {INGOT} [RoW]", True),
        ({"item": "quicklime", "location": "DE"}, "market for quicklime [GLO]", True),
        ({"item": "window-DE"}, "window frame production, aluminium [DE]", False),
        ({"item": "window frame production, aluminium@FR"}, "window frame production, aluminium [FR]", False),
    ],
)
def test_each_line_says_what_stands_for_it(store, row, matched, is_fallback):
    found = line(store, **row)
    assert (found.matched, found.fallback) == (matched, is_fallback)
    assert pd.notna(found.note) == is_fallback


def test_an_emission_has_a_factor_where_the_inventory_emits_nothing(store):
    unmet = store.sql(
        """SELECT f.flow_id, f.location, f.factor, c.category
        FROM factors f JOIN categories c USING (category_key)
        ANTI JOIN biosphere b ON b.flow_id = f.flow_id AND b.location = f.location
        WHERE length(f.location) = 2 ORDER BY ALL"""
    ).iloc[0]
    scored = store.model([{"item": unmet.flow_id, "amount": 2, "location": unmet.location}])
    assert total(scored, unmet.category) == pytest.approx(2 * unmet.factor)
    assert "no factor in climate change" in scored.notes(CLIMATE)[0]
    assert scored.notes(unmet.category) == []
    assert store.model(ROWS).notes() == []


def test_water_converts_between_mass_and_volume(store):
    for item, own, other in (("Water, river", "2 m3", "2 t"), ("tap water", "2000 kg", "2 m3")):
        lines = store.model([{"item": item, "amount": a, "location": "DE"} for a in (own, other)]).lines(
            "water"
        )
        assert lines.score[1] == pytest.approx(lines.score[0]) != 0
        assert list(lines.note.fillna("").str.contains("1,000 kg")) == [False, True]


def test_every_grouping_of_a_random_ledger_adds_up(store):
    random = np.random.default_rng(0)
    places = ["DE", "CN", "US", "CA-QC", "TV", "RER", None]
    ledger = {
        "item": random.choice(["760110", "260600", "2701", "270900"], 200).tolist(),
        "tonnes": random.uniform(-1, 9, 200).tolist(),
        "country": random.choice(places, 200).tolist(),
        "origin": random.choice(places + [None] * 7, 200).tolist(),
    }
    scored = store.model(ledger)
    for by in ("line", "stage", "product", "origin", "process", "flow", "country", "upstream"):
        assert scored.contributions(by=by).score.sum() == pytest.approx(total(scored), rel=1e-8), by
    first = store.model({name: cells[:1] for name, cells in ledger.items()})
    assert scored.lines().score[0] == pytest.approx(total(first))


def test_a_market_is_divided_among_its_origins(store):
    origins = store.model(ROWS[:1]).contributions(by="origin").set_index("origin").score
    bought = store.source(INGOT, "DE").set_index("origin")
    assert origins["IN"] == pytest.approx(2 * bought.share_today["IN"] * bought.production["IN"], rel=0.03)


@pytest.mark.parametrize("rows", [ROWS, ROWS[2:]], ids=["purchases", "only emissions"])
def test_analyses_count_the_models_own_emissions(store, rows):
    scored = store.model(rows, name="mine")
    nodes, _ = scored.traverse()
    assert (nodes.name[0], nodes.cum[0], nodes.ind[0]) == ("mine", pytest.approx(total(scored)), 0.1)
    assert scored.contributions(by="process").set_index("name").score["mine"] == 0.1
    drawn = scored.monte_carlo(CLIMATE, draws=3).score
    behind = store.monte_carlo([DEMAND], CLIMATE, draws=3).score if rows is ROWS else np.zeros(3)
    assert list(drawn) == pytest.approx(list(behind + 0.1))
    assert "mine" in scored.page()


def test_the_audit_counts_the_located_factor_of_an_own_emission(store):
    flow = store.sql(
        """SELECT f.flow_id, f.factor - d.factor AS above
        FROM factors f JOIN factors d USING (flow_id, category_key) JOIN categories USING (category_key)
        WHERE category = 'water use' AND f.location = 'ES' AND d.location IS NULL ORDER BY ALL"""
    ).iloc[0]
    audit = store.model([*ROWS, {"item": flow.flow_id, "amount": 1, "location": "ES"}]).audit("water use")
    without = store.audit(DEMAND, "water use").set_index("cause").change
    assert audit.change.sum() == pytest.approx(audit.score[0] - audit.unregionalized[0])
    assert audit.set_index("cause").change["located factors"] - without["located factors"] == pytest.approx(
        flow.above
    )


def test_carrying_waste_abroad_is_a_burden(store):
    burning = "treatment of municipal solid waste, incineration"
    sent = line(store, item=burning, amount="-1 t", location="DE", origin="FR")
    goods = line(store, item="window frame production, aluminium", amount="1 t", location="DE", origin="FR")
    assert sent.freight == pytest.approx(goods.freight)
    assert sent.score - store.score({"incineration-FR": -1000}, CLIMATE).score.item() == pytest.approx(
        sent.freight
    )
    assert sent.freight > 0


def test_amounts_that_only_happen_to_be_formulas_are_refused(store, tmp_path):
    amounts = ["(500)", "10-20", "3/4/2024", "1.500 kg", "2 * 1.500", "2,5", "1 - 0.25", "(1 + 2)", "1.5 kg"]
    (file := tmp_path / "m.csv").write_text("item;amount\n" + "".join(f"{CO2};{text}\n" for text in amounts))
    with pytest.raises(TradewindError) as caught:
        store.model(file)
    assert [fault["rows"] for fault in caught.value.faults] == [[2], [3], [4], [5], [6]]
    assert total(store.model({CO2: "1.500 kg"})) == 1.5


def test_a_frame_whose_amount_is_money_beside_a_quantity_is_refused(store):
    with pytest.raises(TradewindError, match="'Amount' and 'Quantity' mean the same, but give 4800 and 2"):
        store.model(pd.DataFrame([{"item": INGOT, "Quantity": 2, "unit": "t", "Amount": 4800}]))


def test_lines_that_lack_their_models_name_get_a_note(store):
    first = ROWS[0] | {"model": "lamp"}
    [note] = store.model([first, *ROWS[1:]]).notes()
    assert "no model named: rows 2, 3" in note
    assert store.model([first, *ROWS[1:], {"item": "lamp", "amount": 1}]).notes() == []


def test_the_origin_of_a_product_without_trade_is_that_countrys_copy(store):
    alumina = "aluminium oxide, metallurgical"
    [copy] = store.search(alumina, location="AU", kind="production").process_id
    found = line(store, item=alumina, location="DE", origin="AU")
    assert (found.process_id, found.fallback) == (copy, False)
