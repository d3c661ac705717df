"""Rows of Brightway's two tables, made in bulk and not through its ORM."""

import pickle
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
import pyarrow as pa

from tradewind.lca.extract import PARAMETERS, Extract, with_distributions

from . import pickles

SEARCH_COLUMNS = ("name", "comment", "product", "location", "categories", "synonyms", "database", "code")
_BATCH_ROWS = 100_000


def biosphere_of(database: str) -> str:
    return f"{database} biosphere"


def process_nodes(extract: Extract, database: str) -> list[dict]:
    columns = ("process_id", "name", "product", "location", "unit", "kind", "template_id")
    return [
        {
            "database": database,
            "code": code,
            "name": name,
            "reference product": product,
            "location": location,
            "unit": unit,
            "type": "processwithreferenceproduct",
            "comment": f"Tradewind: {kind.replace('_', ' ')}" + f", after {template}" * bool(template),
        }
        for code, name, product, location, unit, kind, template in extract.processes.select(
            columns
        ).iter_rows()
    ]


def flow_nodes(extract: Extract, database: str) -> list[dict]:
    return [
        {
            "database": biosphere_of(database),
            "code": code,
            "name": name,
            "categories": tuple(filter(None, compartment.split("::"))),
            "unit": unit,
            "type": "natural resource" if "resource" in compartment.partition("::")[0] else "emission",
        }
        for code, name, compartment, unit in extract.flows.iter_rows()
    ]


def node_rows(ids: Sequence[int], nodes: Sequence[dict]) -> pa.Table:
    fields = {key: key for key in ("code", "database", "location", "name", "type")}
    described = {
        column: pa.array([node.get(key) for node in nodes], pa.string())
        for column, key in (fields | {"product": "reference product"}).items()
    }
    return pa.table(
        {"id": ids, "data": [pickle.dumps(node, pickles.PROTOCOL) for node in nodes], **described}
    )


def search_row(node: dict) -> tuple[str, ...]:
    """The `SEARCH_COLUMNS` of a node. Brightway's search index holds its texts in lower case."""
    texts = [node.get(key, "") for key in ("name", "comment", "reference product", "location")]
    texts += [", ".join(node.get("categories", ())), ""]
    return (*map(str.lower, texts), node["database"], node["code"])


def edge_rows(extract: Extract, database: str, biosphere: str) -> Iterator[pa.Table]:
    keys = extract.processes["process_key"].to_numpy()
    row_of = np.zeros(keys.max(initial=0) + 1, np.int32)
    row_of[keys] = np.arange(len(keys))
    processes, flows = (
        _ends(database, extract.processes["process_id"]),
        _ends(biosphere, extract.flows["code"]),
    )
    made = extract.processes.select("process_key", supplier_key="process_key", amount="output_amount")
    for kind, edges, sources in (
        ("production", made, None),
        ("technosphere", extract.inputs, extract.uncertain_inputs),
        ("biosphere", extract.emissions, extract.uncertain_emissions),
    ):
        for some in edges.iter_slices(_BATCH_ROWS):
            outputs = processes.take(row_of[some["process_key"].to_numpy()])
            if kind == "biosphere":
                inputs = flows.take(some["flow"].to_numpy())
            else:
                inputs = processes.take(row_of[some["supplier_key"].to_numpy()])
            yield _edges(kind, inputs, outputs, with_distributions(some, sources))


def _ends(database: str, codes: pl.Series) -> pa.RecordBatch:
    listed = codes.to_list()
    texts = {"code": pa.array(listed, pa.string()), "database": pa.repeat(database, len(listed))}
    return pa.record_batch(texts | {"key": pickles.keys(database, listed)})


def _edges(kind: str, inputs: pa.RecordBatch, outputs: pa.RecordBatch, edges: pl.DataFrame) -> pa.Table:
    ends = {"input": inputs, "output": outputs}
    values = {end: nodes["key"] for end, nodes in ends.items()}
    values |= {"amount": pickles.floats(edges["amount"]), "type": pickles.opcodes(kind)}
    if "uncertainty_type" in edges:
        values["uncertainty type"] = pickles.integers(edges["uncertainty_type"])
        values |= {name: pickles.floats(edges[name]) for name in PARAMETERS if edges[name].count()}
    columns = {f"{end}_{part}": nodes[part] for end, nodes in ends.items() for part in ("database", "code")}
    return pa.table({"data": pickles.dicts(values), "type": pa.repeat(kind, edges.height), **columns})
