import numpy as np
import polars as pl
import pytest
from scipy.sparse import diags_array

from tests.tradewind.lca.solver.systems import error, reference
from tradewind.coverage import Coverage
from tradewind.lca.solver import System, solve_scores, solve_supply
from tradewind.resources.sources.inventory import read_inventory
from tradewind.resources.study.keys.inventory import InventorySettings


@pytest.fixture(scope="module")
def uslci(shared_data):
    """The database as published, unit mistakes included, and each process's emissions of 20 common flows."""
    settings = InventorySettings(path=shared_data / "lci/uslci/uslci_fy20_q3_02_json_ld.zip")
    inventory = read_inventory(settings, Coverage())
    ids = pl.Enum(inventory.processes["process_id"])
    process, supplier = (pl.col(name).cast(ids).to_physical() for name in ("process_id", "supplier_id"))
    inputs = inventory.inputs.select("amount", process_key=process, supplier_key=supplier)
    flows = inventory.emissions.group_by("flow_id").len().sort("len", "flow_id").tail(20).with_row_index()
    emitted = inventory.emissions.join(flows, on="flow_id").select(process, "index", "amount")
    rows, columns, amounts = (values.to_numpy() for values in emitted)
    direct = np.zeros((inventory.processes.height, 20))
    np.add.at(direct, (rows, columns), amounts)
    return System.of(inventory.processes, inputs), direct


def test_scores_and_supplies_match_scipy(uslci):
    system, direct = uslci
    links = diags_array(1 / system.output) @ system.inputs
    assert error(solve_scores(system, direct).values, reference(links, direct), links) < 1e-9

    demand = np.eye(len(direct))[:, ::25]
    made = solve_supply(system, demand).values * system.output[:, None]
    assert error(made, reference(links.T, demand), links.T) < 1e-9
