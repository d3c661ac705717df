"""The example, rewritten at random in other units and with other names for its places, keeps every score."""

import random
import shutil

import polars as pl
import pytest

import tradewind
from tradewind.resources.study import EXAMPLE_STUDY

# Written out here, so as not to lean on the tables under test. Sizes are in the first of each.
UNITS = {
    "kilogram": {"kg": 1, "g": 1e-3, "tonne": 1e3, "kt": 1e6, "lb": 0.45359237},
    "kilowatt hour": {"kwh": 1, "MJ": 1 / 3.6, "MWh": 1e3},
    "megajoule": {"MJ": 1, "GJ": 1e3, "kWh": 3.6},
    "cubic meter": {"m³": 1, "litre": 1e-3},
    "ton kilometer": {"tkm": 1, "kg*km": 1e-3},
    "square meter": {"m2": 1, "ha": 1e4},
}
NAMES = {
    "CN": ["China", "CHN", "cn"], "DE": ["Germany", "DEU"], "FR": ["FRANCE", "fra"], "NO": ["Norway", "NOR"],
    "US": ["USA", "United States of America"], "RU": ["Russian Federation", "Russia"], "IN": ["India"],
    "AU": ["Australia"], "CH": ["Switzerland"], "GLO": ["World", "glo"],
    "RoW": ["Rest of world"], "RER": ["Europe"],
}  # fmt: skip
INGOT = "aluminium, primary, ingot"


def rewrite(folder, rng):
    """Returns the size of each process's new unit in its old one."""

    def other(unit):
        return rng.choice(list(UNITS.get(unit, {unit: 1}).items()))

    def change(name, each):
        rows = pl.read_csv(folder / name, infer_schema=False).to_dicts()
        for row in rows:
            each(row)
            for column in {"location", "country"} & row.keys():
                row[column] = rng.choice(NAMES.get(row[column], [row[column]]))
        rng.shuffle(rows)
        pl.DataFrame(rows, infer_schema_length=None).write_csv(folder / name)

    def scale(row, by, *columns):
        row |= {column: row[column] and repr(float(row[column]) * by) for column in columns}

    old_units, sizes = {}, {}

    def process(row):
        old_units[row["process_id"]] = row["unit"]
        row["unit"], size = other(row["unit"])
        sizes[row["process_id"]] = size
        scale(row, 1 / size, "output_amount", "production_volume")
        scale(row, size, "mass_kg")

    def exchange(row):
        row["unit"], size = other(row.get("unit") or old_units[row["supplier_id"]])
        scale(row, 1 / size, "amount")

    def volume(row):
        row["unit"], size = other("kilogram")
        row["volume"] = repr(float(row.pop("tonnes")) * 1000 / size)

    change("inventory/processes.csv", process)
    change("inventory/inputs.csv", exchange)
    change("inventory/emissions.csv", exchange)
    change("volumes.csv", volume)
    for name in ("factors.csv", "ratios.csv", "scenarios/china-80.csv"):
        change(name, lambda row: None)
    return sizes


def per_base_unit(store, table):
    """Scores per the first unit of each kind."""
    sizes = {unit: size for kind in reversed(UNITS.values()) for unit, size in kind.items()}
    sizes |= {"megajoule": 1 / 3.6, "GJ": 1e3 / 3.6, "kWh": 1}
    with tradewind.open_store(store) as opened:
        rows = opened.sql(
            f"SELECT s.process_id, category, score, p.unit FROM {table} s JOIN processes p USING (process_id)"
        )
    return {
        (id_, category): score / sizes.get(unit, 1)
        for id_, category, score, unit in rows.itertuples(index=False)
    }


@pytest.mark.parametrize("seed", [1])
def test_other_units_and_names_change_no_score(example_store, tmp_path, seed):
    folder = shutil.copytree(EXAMPLE_STUDY.parent, tmp_path / "study")
    assert len(set(rewrite(folder, random.Random(seed)).values())) > 5
    tradewind.run(folder, store := tmp_path / "store")
    for table in ("scores", "unregionalized_scores", "scenario_scores"):
        assert per_base_unit(store, table) == pytest.approx(per_base_unit(example_store, table), rel=1e-7), (
            table
        )

    reference = shutil.copytree(example_store, tmp_path / "reference")
    header, route = (
        "product,location,name,production volume,unit\n",
        "aluminium production, primary, ingot, prebake",
    )
    for target, rows in (
        (reference, f'"{INGOT}",CN,,5e10,kg\n"{INGOT}",KE,"{route}",2e9,kg'),
        (store, f'"{INGOT}",China,,50,Mt\n"{INGOT}",Kenya,"{route}",2000,kt/yr'),
    ):
        (tmp_path / "edits.csv").write_text(header + rows, "utf-8")
        tradewind.apply_scenario(target, tmp_path / "edits.csv")
    edited = per_base_unit(store, "scenario_scores")
    assert edited == pytest.approx(per_base_unit(reference, "scenario_scores"), rel=1e-7)

    with tradewind.open_store(store) as ours, tradewind.open_store(reference) as theirs:
        asked = [(ours, "[Germany]", "2 t"), (theirs, "[DE]", 2000)]
        units = [(s, {f"consumption market for {INGOT} {place}": amount}) for s, place, amount in asked]
        scored = [s.score(unit)["score"].tolist() for s, unit in units]
    assert scored[0] == pytest.approx(scored[1], rel=1e-7)
