import logging
import shutil

import pytest

from tests.support import assert_same_tables
from tradewind import run
from tradewind.assets.runtime import ahead
from tradewind.assets.runtime.execution import Execution
from tradewind.errors import InputError
from tradewind.resources.study import EXAMPLE_STUDY


@pytest.fixture
def ran_here(monkeypatch):
    """Every inventory counts as large. Lists the stages that this process computed."""
    keys, compute = [], Execution.run
    monkeypatch.setattr(ahead, "_BYTES_WORTH_A_WORKER", 0)
    monkeypatch.setattr(ahead, "worker_count", lambda: 2)
    monkeypatch.setattr(Execution, "run", lambda self: (keys.append(self.step.key), compute(self)))
    return keys


def test_a_worker_gives_the_same_tables_and_its_step_comes_last(example_store, tmp_path, ran_here, caplog):
    store = shutil.copytree(example_store, tmp_path / "store")
    with caplog.at_level(logging.INFO, "tradewind"):
        run(None, store, select="inventory,selection")
    assert ran_here == ["selection"]
    assert [said.split()[0] for said in caplog.messages if " rows " in said] == ["selection", "inventory"]
    assert_same_tables(store, example_store)


def test_bad_input_fails_in_its_own_step(tmp_path, ran_here):
    inventory = shutil.copytree(EXAMPLE_STUDY.parent / "inventory", tmp_path / "inventory")
    (inventory / "inputs.csv").write_text("process_id,supplier_id,amount\na,b,much\n")
    with pytest.raises(InputError, match=r"inputs\.csv"):
        run(
            None,
            tmp_path / "store",
            overrides=[f"inventory.path={inventory}"],
            select="inventory,commodities",
        )
    assert ran_here == ["commodities", "inventory"]
