"""Systems small enough to work out by hand. They have one flow, whose default factor is 1."""

import numpy as np
import polars as pl

from tradewind.coverage import Coverage
from tradewind.inventory import Inventory
from tradewind.lca.montecarlo.model import Model, Tables
from tradewind.lca.montecarlo.simulation import run_draws
from tradewind.tables.impact import FACTORS, LOCATED_FACTORS
from tradewind.tables.inventory import INVENTORY_EMISSIONS, INVENTORY_INPUTS
from tradewind.tables.system import LINKS, PROCESSES


def lognormal(sigma):
    return {"uncertainty_type": 2, "scale": sigma}


def normal(sd):
    return {"uncertainty_type": 3, "scale": sd}


def uniform(low, high):
    return {"uncertainty_type": 4, "minimum": low, "maximum": high}


def frame(table, rows):
    return pl.DataFrame(rows, schema=table.schema)


class Tiny:
    def __init__(self):
        self.processes, self.inputs, self.emissions, self.links, self.located = {}, [], [], [], []

    def process(self, name, **columns):
        defaults = {
            "product": name,
            "location": "GLO",
            "unit": "kg",
            "output_amount": 1.0,
            "kind": "original",
        }
        named = {"process_id": name, "name": name, "process_key": len(self.processes)}
        self.processes[name] = named | defaults | {"is_market": False, "aggregated": False} | columns

    def copy(self, name, template, location, **columns):
        self.process(name, kind="production", template_id=template, location=location, **columns)

    def input(self, process, supplier, amount, uncertainty=None):
        key = len(self.inputs)
        exchange = {"exchange_key": key, "process_id": process, "supplier_id": supplier, "amount": amount}
        self.inputs.append(exchange | (uncertainty or {}))
        self.link(process, supplier, amount, key)
        return key

    def link(self, process, supplier, amount, exchange_key=None):
        self.links.append((self.key(process), self.key(supplier), amount, exchange_key, "kept"))

    def emits(self, process, amount, uncertainty=None, **columns):
        exchange = {"exchange_key": len(self.emissions), "process_id": process, "flow_id": "gas"}
        self.emissions.append(exchange | {"amount": amount} | (uncertainty or {}) | columns)

    def factor_at(self, location, factor):
        self.located.append({"category_key": 0, "flow_id": "gas", "location": location, "factor": factor})

    def key(self, name):
        return self.processes[name]["process_key"]

    def model(self, *names, trade=None, coverage=None):
        processes = frame(PROCESSES, list(self.processes.values()))
        inventory = Inventory(
            processes.filter(kind="original"),
            frame(INVENTORY_INPUTS, self.inputs),
            frame(INVENTORY_EMISSIONS, self.emissions),
            pl.DataFrame({"flow_id": ["gas"]}),
        )
        links = pl.DataFrame(self.links, schema=LINKS.schema, orient="row")
        factors = frame(FACTORS, [{"category_key": 0, "flow_id": "gas", "factor": 1.0}])
        tables = Tables(inventory, processes, links, factors, frame(LOCATED_FACTORS, self.located))
        demand = np.eye(processes.height)[:, [self.key(name) for name in names]]
        return Model(tables, demand, [0], trade, coverage or Coverage())

    def draws(self, *names, count=100, seed=0, **options):
        """An array of scores for each of `names`."""
        drawn = run_draws(self.model(*names, **options), names, [0], range(count), seed)
        return drawn["score"].to_numpy().reshape(len(names), count)
