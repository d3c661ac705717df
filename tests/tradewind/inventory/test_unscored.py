from pathlib import Path

import numpy as np
import polars as pl
import pytest

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.inventory import Inventory
from tradewind.inventory.unscored import set_aside
from tradewind.tables.inventory import FLOWS, INVENTORY_EMISSIONS


def inventory_of(names, inputs):
    processes = pl.DataFrame({"process_id": list(names)}).with_columns(
        name="process_id", product="process_id", location=pl.lit("DE"), unit=pl.lit("kg"), output_amount=1.0
    )
    schema = {"process_id": pl.String, "supplier_id": pl.String, "amount": pl.Float64}
    return Inventory.of(
        processes, pl.DataFrame(inputs, schema, orient="row"), INVENTORY_EMISSIONS.empty(), FLOWS.empty()
    )


def test_only_the_singular_loop_and_its_customers_are_set_aside():
    loops = [("a", "b", 2), ("b", "a", 0.5), ("c", "d", 2), ("d", "c", 0.1)]
    coverage = Coverage()
    inventory = inventory_of("abcdef", [*loops, ("a", "c", 1), ("e", "b", 1), ("f", "b", 0)])
    kept, unscored = set_aside(inventory, Path("db"), coverage)
    assert kept.processes["process_id"].to_list() == ["c", "d", "f"]
    assert kept.inputs["process_id"].to_list() == ["c", "d"]
    assert unscored.select("process_id", "cause_id").rows() == [("a", "a"), ("b", "b"), ("e", "b")]
    assert unscored["reason"].str.contains("loop takes back all that it makes").all()
    assert coverage.frame().filter(topic="depends on a bad data set")["subject"].to_list() == ["e [DE]"]


@pytest.mark.parametrize("seed", range(5))
def test_a_process_is_unscored_exactly_if_its_supply_chain_holds_a_bad_one(seed):
    names, takes = "abcdefghijklmnopqrst", np.random.default_rng(seed).random((20, 20)) < 0.07
    np.fill_diagonal(takes, val=False)
    takes[-1] = False
    inputs = [(names[i], names[j], 0.05) for i, j in np.argwhere(takes)]
    kept, unscored = set_aside(
        inventory_of(names, [*inputs, ("a", "a", 1), ("b", "b", 1)]), Path("db"), Coverage()
    )
    reaches = np.linalg.matrix_power(takes + np.eye(20), 20)[:, :2].any(axis=1)
    assert unscored["process_id"].to_list() == [name for name, bad in zip(names, reaches, strict=True) if bad]
    assert kept.processes.height + unscored.height == 20


def test_a_database_of_which_nothing_can_be_scored_is_refused():
    with pytest.raises(InputError, match=r"because of a \[DE\]\. Its net output is zero"):
        set_aside(inventory_of("ab", [("a", "a", 1), ("b", "a", 1)]), Path("db"), Coverage())
