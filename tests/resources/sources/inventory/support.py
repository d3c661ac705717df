"""Scores of a small inventory by dense algebra, apart from Tradewind's solver and factors."""

from typing import NamedTuple

import numpy as np
import polars as pl

from tradewind.coverage import Coverage
from tradewind.inventory import Inventory
from tradewind.inventory.unscored import set_aside
from tradewind.resources.sources.inventory import read_inventory
from tradewind.resources.study.keys.inventory import InventorySettings


class Read(NamedTuple):
    inventory: Inventory
    unscored: dict[str, str]
    coverage: pl.DataFrame

    def scores(self, factors=None, by="process_id"):
        """`factors` are by the name of the flow; without them every flow counts 1."""
        processes, flows = self.inventory.processes, self.inventory.flows
        row = {process_id: n for n, process_id in enumerate(processes["process_id"])}
        names = dict(flows.select("flow_id", "name").rows())
        matrix, direct = np.diag(processes["output_amount"].to_list()), np.zeros(len(row))
        for process, supplier, amount in self.inventory.inputs.select(
            "process_id", "supplier_id", "amount"
        ).rows():
            matrix[row[process], row[supplier]] -= amount
        for process, flow, amount in self.inventory.emissions.select(
            "process_id", "flow_id", "amount"
        ).rows():
            direct[row[process]] += amount * (factors[names[flow]] if factors else 1)
        return dict(zip(processes[by], np.linalg.solve(matrix, direct).tolist(), strict=True))

    def subjects(self, topic):
        return self.coverage.filter(topic=topic)["subject"].to_list()


def read(path, **settings):
    coverage = Coverage()
    inventory, unscored = set_aside(
        read_inventory(InventorySettings(path=path, **settings), coverage), path, coverage
    )
    return Read(inventory, dict(unscored.select("process_id", "reason").rows()), coverage.frame())
