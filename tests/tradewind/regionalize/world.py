"""Tiny invented databases in ecoinvent's conventions, regionalized without Dagster or a store."""

import tomllib
from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy import sparse
from scipy.sparse.linalg import spsolve

from tradewind.coverage import Coverage
from tradewind.inventory import Inventory
from tradewind.regionalize import markets
from tradewind.regionalize.cloning import clone
from tradewind.regionalize.delivery import delivery
from tradewind.regionalize.freight import copied_freight
from tradewind.regionalize.non_traded import listed_products, with_water
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.profile import Profile
from tradewind.regionalize.relinking import Linker, amounts_unchanged, technosphere_of
from tradewind.regionalize.routes import traded_products
from tradewind.regionalize.spatialization import locate_emissions
from tradewind.resources.study.geography import load_geography
from tradewind.resources.study.profile import BUILT_IN
from tradewind.tables.inventory import INVENTORY_EMISSIONS, INVENTORY_INPUTS
from tradewind.tables.system import BIOSPHERE, TECHNOSPHERE
from tradewind.tables.trade import SELECTION, SUPPLY

RULES = tomllib.loads((BUILT_IN / "ecoinvent.toml").read_text(encoding="utf-8"))
POWER = "electricity, medium voltage"
HEAT = "heat, district or industrial, natural gas"


class World:
    def __init__(self, regions=None, **rules):
        self.regions = regions
        self.profile = Profile.model_validate(RULES | rules)
        self.processes, self.inputs, self.emissions = [], [], []

    def add(
        self, name, product, location, inputs=(), emits=(), unit="kilogram", output=1.0, key=None, **more
    ):
        """Returns the id. An input from "self" is a loss."""
        key = key or f"{name} [{location}]"
        row = {"process_id": key, "name": name, "product": product, "location": location, "unit": unit}
        self.processes.append(row | {"output_amount": output, "aggregated": False} | more)
        for supplier, amount in dict(inputs).items():
            self.inputs.append((key, key if supplier == "self" else supplier, float(amount)))
        self.emissions += [(key, flow, float(amount)) for flow, amount in dict(emits).items()]
        return key

    def market(self, product, location, inputs=(), **more):
        return self.add(f"market for {product}", product, location, inputs, **more)

    def originals(self):
        def frame(rows, table, *names):
            return pl.DataFrame(rows, schema={name: table.schema[name] for name in names}, orient="row")

        emissions = frame(self.emissions, INVENTORY_EMISSIONS, "process_id", "flow_id", "amount")
        inventory = Inventory.of(
            pl.DataFrame(self.processes, infer_schema_length=None),
            frame(self.inputs, INVENTORY_INPUTS, "process_id", "supplier_id", "amount"),
            emissions,
            emissions.select("flow_id", name="flow_id")
            .unique()
            .with_columns(
                compartment=pl.when(flow_id="Water, river")
                .then(pl.lit("natural resource"))
                .otherwise(pl.lit("")),
                unit=pl.lit("kg"),
            ),
        )
        return Originals(inventory, self.profile, load_geography(self.regions))

    def regionalize(self, trade, *, dropped=(), non_traded=(), **options):
        """`trade` gives tonnes by product, then by origin and consumer; `dropped` countries fall in RoW."""
        originals, coverage = self.originals(), Coverage()
        rows = [(product, *pair, t) for product, flows in trade.items() for pair, t in flows.items()]
        supply = SUPPLY.arrange(pl.DataFrame(rows, schema=SUPPLY.schema, orient="row"))
        selection = _selection(trade, dropped)
        commodities = pl.DataFrame(
            {"product": list(trade), "hs": list(trade)}, schema=["product", "hs"]
        ).cast(pl.String)
        traded = traded_products(originals, commodities, selection, coverage)
        others = with_water(originals, listed_products(originals, non_traded, coverage))
        copies, routes, by_country, self.national_routes = clone(
            originals, traded, selection, others["product"], coverage, **options
        )
        origins = markets.origin_shares(supply, selection, coverage)
        processes = markets.all_processes(originals, copies, routes, by_country, traded, selection, origins)
        parts, losses, lost = delivery(originals, processes, origins, selection, coverage)
        shares = pl.concat([markets.market_shares(processes, by_country, origins, lost), losses])
        freight = copied_freight(originals, processes, parts, losses, coverage)
        links = Linker(originals, processes, coverage).all_links(shares, freight, parts)
        assert markets.shares_sum_to_one(processes, shares).passed
        assert amounts_unchanged(originals, processes, links).passed
        technosphere = TECHNOSPHERE.arrange(technosphere_of(links, processes))
        biosphere = BIOSPHERE.arrange(locate_emissions(originals.inventory, processes, parts))
        assert TECHNOSPHERE.problems(technosphere) + BIOSPHERE.problems(biosphere) == []
        return Built(
            originals, selection, processes, shares, parts, links, technosphere, biosphere, coverage.frame()
        )


def _selection(trade, dropped):
    rows = []
    for product, flows in trade.items():
        for side, role in enumerate(("producer", "consumer")):
            tonnes = {"RoW": 0.0}
            for pair, amount in sorted(flows.items()):
                country = "RoW" if pair[side] in dropped else pair[side]
                tonnes[country] = tonnes.get(country, 0) + amount
            rows += [(product, role, c, t, t / (sum(tonnes.values()) or 1)) for c, t in tonnes.items()]
    return pl.DataFrame(rows, schema=SELECTION.schema, orient="row")


@dataclass
class Built:
    originals: Originals
    selection: pl.DataFrame
    processes: pl.DataFrame
    shares: pl.DataFrame
    parts: pl.DataFrame
    links: pl.DataFrame
    technosphere: pl.DataFrame
    biosphere: pl.DataFrame
    coverage: pl.DataFrame

    def __post_init__(self):
        # A copy can share its name and place with an original, so a star marks it.
        star = pl.when(kind="production").then(pl.lit("*")).otherwise(pl.lit(""))
        self.labels = (
            self.processes.select(pl.format("{} [{}]{}", "name", "location", star)).to_series().to_list()
        )

    def row(self, label):
        return self.processes.row(self.labels.index(label), named=True)

    def inputs(self, label):
        rows = self.technosphere.filter(process_key=self.labels.index(label))
        return {self.labels[key]: amount for key, amount in rows.select("supplier_key", "amount").iter_rows()}

    def emissions(self, label):
        rows = self.biosphere.filter(process_key=self.labels.index(label))
        return rows.select("flow_id", "location", "amount").rows()

    def scores(self, factor=lambda flow, place: 1.0):
        """By label, solved by SciPy."""
        emitted = self.biosphere.select("process_id", "flow_id", "location", "amount").iter_rows()
        direct = [(process, amount * factor(flow, place)) for process, flow, place, amount in emitted]
        return dict(zip(self.labels, solved(self.processes, self.technosphere, direct), strict=True))

    def counted(self, topic):
        return dict(self.coverage.filter(topic=topic).select("subject", "count").iter_rows())


def solved(processes, inputs, direct):
    """Scores in the order of `processes`. `direct` lists pairs of a process's id and an impact."""
    key = {id_: number for number, id_ in enumerate(processes["process_id"])}
    at = tuple([key[id_] for id_ in inputs[end]] for end in ("process_id", "supplier_id"))
    links = sparse.csc_array((inputs["amount"].to_numpy(), at), shape=(len(key), len(key)))
    impacts = np.bincount([key[id_] for id_, _ in direct], [amount for _, amount in direct], len(key))
    return spsolve((sparse.diags_array(processes["output_amount"].to_numpy()) - links).tocsc(), impacts)
