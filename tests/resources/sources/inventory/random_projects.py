"""Writes random databases of every kind into a Brightway project, and prints bw2calc's scores as JSON.

It runs as a process of its own, since the backends change Brightway's settings on import.
"""

import json
import random
import sys

import bw2calc
import bw2data as bd
import multifunctional
import numpy as np
from scipy.sparse.linalg import spsolve

FACTORS = {("air", "co2"): 1.0, ("air", "ch4"): 30.0, ("newer air", "co2"): 2.0}
CHIMAERA = "processwithreferenceproduct"


def edge(key, kind, amount, **more):
    return {"input": key, "type": kind, "amount": amount, **more}


def node(name, kind, *edges, **more):
    return {
        "name": name,
        "type": kind,
        "unit": "kilogram",
        "location": "GLO",
        "exchanges": list(edges),
        **more,
    }


class Writer:
    """Each database buys from those before it. A node that can be bought is named after its product."""

    def __init__(self, seed):
        self.seed, self.random, self.products = seed, random.Random(seed), []

    def recipe(self, *own):
        some, uniform = self.random.sample, self.random.uniform
        offered = [*self.products, *own]
        kinds = ["technosphere", "technosphere", "substitution"]
        inputs = [
            edge(key, self.random.choice(kinds), uniform(-0.05, 0.1))
            for key in some(offered, min(3, len(offered)))
        ]
        return [*inputs, *(edge(key, "biosphere", uniform(0.1, 5)) for key in some(list(FACTORS), 2))]

    def keys(self, kind, *codes):
        return [(f"{kind} {self.seed}", f"{kind} {code}") for code in codes]

    def iotable(self):
        keys = self.keys("io", "a", "b", "c")
        database = bd.Database(keys[0][0], backend="iotable")
        database.write({key: node(key[1], CHIMAERA) for key in keys})
        technosphere, biosphere, flips = [], [], self.seed % 2
        for key in keys:
            column = bd.get_id(key)
            technosphere.append({"row": column, "col": column, "amount": self.random.uniform(1, 2)})
            for entry in self.recipe(*keys):
                at = {"row": bd.get_id(entry["input"]), "col": column}
                if entry["type"] == "biosphere":
                    biosphere.append(at | {"amount": entry["amount"]})
                else:
                    technosphere.append(
                        at | {"amount": entry["amount"] * (1 if flips else -1), "flip": bool(flips)}
                    )
        earlier = {key[0] for key in (*FACTORS, *self.products)}
        database.write_exchanges(technosphere, biosphere, earlier)
        self.products += keys

    def sqlite(self):
        keys = self.keys("sq", "implied", "dump", "power", "heat")
        implied, dump, power, heat = keys
        plant, boiler = self.keys("sq", "plant", "boiler")
        size = self.random.uniform
        bd.Database(implied[0]).write(
            {
                implied: node(
                    implied[1], CHIMAERA, *(e for e in self.recipe(*keys) if e["type"] != "substitution")
                ),
                dump: node(dump[1], CHIMAERA, edge(dump, "production", -1), *self.recipe(*keys)),
                power: node(power[1], "product"),
                heat: node(heat[1], "product"),
                plant: node(
                    "plant",
                    "process",
                    edge(heat, "production", size(1, 2)),
                    edge(power, "production", size(1, 2)),
                    *self.recipe(),
                ),
                boiler: node("boiler", "process", edge(heat, "production", size(1, 2)), *self.recipe(*keys)),
            }
        )
        self.products += keys

    def multifunctional(self):
        milk, whey, cream, dairy = self.keys("mf", "milk", "whey", "cream", "dairy")

        def function(key, kind, **more):
            amounts = {
                "amount": self.random.uniform(1, 3),
                "properties": {"price": self.random.uniform(1, 9)},
            }
            return {"functional": True, "type": kind, "name": key[1], "unit": "kilogram", **amounts, **more}

        functions = [
            function(milk, "production", desired_code=milk[1]),
            function(whey, "technosphere", desired_code=whey[1]),
            function(cream, "production", input=cream),
        ]
        database = multifunctional.MultifunctionalDatabase(dairy[0])
        database.register(default_allocation=self.random.choice(["price", "equal"]))
        database.write(
            {cream: node(cream[1], "product"), dairy: node("dairy", "process", *functions, *self.recipe())}
        )
        self.products += [milk, whey, cream]

    def functional(self):
        import bw_functional  # only now: once it is loaded, bw2data 4.8 cannot change projects

        keys = self.keys("ab", "oil", "sludge", "soap")
        oil, sludge, soap = keys
        mill, works = self.keys("ab", "mill", "works")
        share, size = self.random.random(), self.random.uniform
        database = bw_functional.FunctionalSQLiteDatabase(oil[0])
        database.register()
        database.write(
            {
                mill: node(
                    "mill",
                    "multifunctional",
                    edge(oil, "production", size(1, 2)),
                    edge(sludge, "production", -size(1, 2)),
                    *self.recipe(*keys),
                ),
                works: node("works", "process", edge(soap, "production", size(1, 2)), *self.recipe(*keys)),
                oil: node("mill", "product", product=oil[1], processor=mill, allocation_factor=share),
                sludge: node("mill", "waste", product=sludge[1], processor=mill, allocation_factor=1 - share),
                soap: node("works", "product", product=soap[1], processor=works),
            }
        )
        self.products += keys

    def scores(self):
        kinds = [self.iotable, self.sqlite, self.multifunctional, self.functional]
        for write in self.random.sample(kinds, len(kinds)):
            write()
        (top,) = self.keys("top", "basket")
        bought = [edge(key, "technosphere", 1) for key in self.products]
        bd.Database(top[0]).write({top: node(top[1], CHIMAERA, edge(top, "production", 1), *bought)})
        lca = bw2calc.LCA({bd.get_node(key=top): 1}, ("invented",))
        lca.lci(), lca.lcia()
        direct = np.asarray((lca.characterization_matrix @ lca.biosphere_matrix).sum(axis=0)).ravel()
        scores = spsolve(lca.technosphere_matrix.T.tocsc(), direct)
        return {key[1]: scores[lca.dicts.product[bd.get_id(key)]] for key in self.products} | {
            top[1]: lca.score
        }


if __name__ == "__main__":
    bd.projects.set_current("random")
    for name in ("air", "newer air"):
        bd.Database(name).write({key: node(" ".join(key), "emission") for key in FACTORS if key[0] == name})
    bd.Method(("invented",)).write(list(FACTORS.items()))
    print(json.dumps([Writer(seed).scores() for seed in range(int(sys.argv[1]))]))
