"""Why a process has its score: its template, its inputs, and the trade and production behind them."""

import polars as pl

from tradewind.lca import explain
from tradewind.tables import Table
from tradewind.tables.impact import SCORES
from tradewind.tables.inventory import INVENTORY_INPUTS
from tradewind.tables.national import ADJUSTMENTS
from tradewind.tables.system import LINKS, ROUTES
from tradewind.tables.trade import PRODUCTION, QUANTITY_CHANGES, SELECTION, SUPPLY, TRADE_FLOWS, TRADE_YEARS

from .assessment import with_category
from .provenance import facts, setting
from .reader import Reader
from .routes import routes_by_country

_TRADE_MARKETS = ("consumption_market", "production_market")


def explanation(reader: Reader, text: str, category: str | None) -> dict[str, pl.DataFrame]:
    """The parts that apply to this kind of process, by name."""
    process = reader.processes.row(reader.finder.key(text), named=True)
    chosen = reader.category(category)
    inputs = inputs_of(reader, process, chosen["category_key"])
    parts = {"process": _summary(reader, process, chosen)}
    if process["hs"] is not None and process["kind"] != "original":
        parts |= trade_behind(reader, process, inputs)
    if process["kind"] != "original":
        routes = routes_by_country(reader, process["product"]).filter(location=process["location"])
        if routes.is_empty() or process["kind"] in _TRADE_MARKETS:
            routes = reader.snapshot.read(ROUTES).filter(product=process["product"])
        parts["routes"] = routes.select("name", "share", "basis")
    if (adjusted := _adjustments(reader, process["process_id"])).height:
        parts["adjustments"] = adjusted
    parts["inputs"] = inputs.drop("product", "kind")
    sources = facts(reader.snapshot, reader.scenario, process["hs"]) | {
        "Note": setting(reader.snapshot, "note")
    }
    parts["sources"] = pl.DataFrame({"item": list(sources), "value": list(sources.values())}).filter(
        pl.col("value") != ""
    )
    return parts


def side_by_side(each: list[dict[str, pl.DataFrame]], categories: list[dict]) -> dict[str, pl.DataFrame]:
    """The explanations of one process as one, in which each row with a score names its category."""

    def joined(name: str) -> pl.DataFrame:
        parts = [one[name] for one in each]
        if "score" not in parts[0].columns:
            return parts[0]
        return pl.concat(parts if name == "process" else map(with_category, parts, categories))

    return {name: joined(name) for name in each[0]}


def _adjustments(reader: Reader, process_id: str) -> pl.DataFrame:
    if not reader.snapshot.has(ADJUSTMENTS):
        return pl.DataFrame()
    rows = reader.snapshot.scan(ADJUSTMENTS).filter(process_id=process_id)
    shown = rows.select("exchange", "compartment", "factor", "bounded", "basis").unique()
    return shown.sort("basis", "exchange", "compartment").collect()


def _summary(reader: Reader, process: dict, category: dict) -> pl.DataFrame:
    key, category_key = process["process_key"], category["category_key"]
    stored = reader.snapshot.scan(SCORES).filter(category_key=category_key, process_key=key)
    template = reader.processes.filter(pl.col("process_id") == pl.lit(process["template_id"], pl.String))
    return pl.DataFrame([process], reader.processes.schema).select(
        "process_id", "name", "location", "kind", "hs", "template_id",
        template=pl.lit(reader.label(template["process_key"][0]) if template.height else None, pl.String),
        template_rule="template_rule",
        reason=pl.lit(explain.TEMPLATE_RULES.get(process["template_rule"]), pl.String),
        category=pl.lit("{method}: {category}".format(**category)),
        unit=pl.lit(f"{category['unit']} per {process['unit']}"),
    ).hstack(stored.select("score", "direct").collect()).hstack(
        reader.beside_originals({key: 1.0}).filter(category_key=category_key).select("unregionalized")
    )  # fmt: skip


def inputs_of(reader: Reader, process: dict, category_key: int) -> pl.DataFrame:
    """For one unit of product, with the rule that chose each supplier and the one it replaces."""
    snapshot, processes = reader.snapshot, reader.processes
    links = snapshot.scan(LINKS).filter(process_key=process["process_key"]).collect()
    exchanges = pl.col("exchange_key").is_in(links["exchange_key"].drop_nulls().to_list())
    before = snapshot.scan(INVENTORY_INPUTS).filter(exchanges).select("exchange_key", "supplier_id").collect()
    labels = processes.filter(pl.col("process_id").is_in(before["supplier_id"].implode())).select(
        supplier_id="process_id", replaces=pl.format("{} [{}]", "name", "location")
    )
    links = links.join(
        before.join(labels, on="supplier_id"), on="exchange_key", how="left", maintain_order="left"
    )
    amount = links["amount"] / process["output_amount"]
    rows = processes[links["supplier_key"]].select(
        "process_id", "name", "location", "product", "kind", amount, "unit",
        score=amount * pl.Series(reader.scores[category_key, links["supplier_key"].to_numpy()]),
        rule=links["rule"],
        replaces=pl.when(pl.col("process_id") != links["supplier_id"]).then(links["replaces"]),
    )  # fmt: skip
    return rows.sort(-pl.col("score").abs(), "process_id", maintain_order=True)


def trade_behind(reader: Reader, process: dict, inputs: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """Of a traded product: a copy's `production`, or a market's `origins` and the `trade` behind them."""

    def of_commodity(table: Table) -> pl.DataFrame:
        return reader.snapshot.scan(table).filter(hs=process["hs"]).collect()

    place, selection = process["location"], of_commodity(SELECTION)
    made = explain.producers(of_commodity(PRODUCTION), selection)
    if process["kind"] not in _TRADE_MARKETS:
        return {"production": made.filter(origin=place)}
    origins = explain.origin_mix(inputs, process["product"])
    if process["kind"] == "production_market":
        return {"origins": origins.join(made, on="origin", how="left", maintain_order="left")}
    for behind in (explain.supplied(of_commodity(SUPPLY), selection, place), made):
        origins = origins.join(behind, on="origin", how="left", maintain_order="left")
    flows = explain.imports_as_read(
        of_commodity(TRADE_FLOWS), of_commodity(QUANTITY_CHANGES), selection, place
    )
    years = of_commodity(TRADE_YEARS).select("year", "source")
    return {"origins": origins, "trade": flows.join(years, on="year", maintain_order="left")}
