"""Rows of Brightway's two tables, made in bulk and not through its ORM."""

import pickle
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from tradewind.lca.extract import PARAMETERS, Extract, with_distributions

from . import pickles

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


def node_rows(ids: Sequence[int], nodes: Sequence[dict]) -> pl.DataFrame:
    columns = {key: key for key in ("code", "database", "location", "name", "type")}
    described = {
        column: pl.Series([node.get(key) for node in nodes], dtype=pl.String)
        for column, key in (columns | {"product": "reference product"}).items()
    }
    return pl.DataFrame(
        {"id": ids, "data": [pickle.dumps(node, pickles.PROTOCOL) for node in nodes], **described}
    )


def search_rows(nodes: Sequence[dict]) -> pl.DataFrame:
    """Brightway's search index holds its texts in lower case."""
    fields = {"name": "name", "comment": "comment", "product": "reference product", "location": "location"}
    texts = {column: [node.get(key, "") for node in nodes] for column, key in fields.items()}
    texts["categories"] = [", ".join(node.get("categories", ())) for node in nodes]
    lower = pl.DataFrame(texts, dict.fromkeys(texts, pl.String)).select(pl.all().str.to_lowercase())
    keys = (pl.Series(key, [node[key] for node in nodes], pl.String) for key in ("database", "code"))
    return lower.with_columns(*keys, synonyms=pl.lit(""))


class Edges:
    """The edges of one database, as the columns `data`, `input_code` and `output_code`."""

    def __init__(self, extract: Extract, database: str, biosphere: str) -> None:
        self._extract, self._database, self._biosphere = extract, database, biosphere
        keys = extract.processes["process_key"].to_numpy()
        self._rows = np.zeros(keys.max(initial=0) + 1, np.uint32)
        self._rows[keys] = np.arange(len(keys))
        self._processes = _nodes(database, extract.processes["process_id"])

    def batches(self) -> Iterator[tuple[dict[str, str], pl.DataFrame]]:
        """Each with the columns that are the same in all its rows."""
        extract, database = self._extract, self._database
        made = extract.processes.select("process_key", supplier_key="process_key", amount="output_amount")
        flows = _nodes(self._biosphere, extract.flows["code"])
        for kind, edges, sources in (
            ("production", made, None),
            ("technosphere", extract.inputs, extract.uncertain_inputs),
            ("biosphere", extract.emissions, extract.uncertain_emissions),
        ):
            is_flow = kind == "biosphere"
            shared = {"input_database": self._biosphere if is_flow else database, "output_database": database}
            for some in edges.iter_slices(_BATCH_ROWS):
                inputs = flows[some["flow"]] if is_flow else self._of(some["supplier_key"])
                rows = _edge_rows(
                    kind, inputs, self._of(some["process_key"]), with_distributions(some, sources)
                )
                yield shared | {"type": kind}, rows

    def _of(self, keys: pl.Series) -> pl.DataFrame:
        return self._processes[self._rows[keys.to_numpy()]]


def _nodes(database: str, codes: pl.Series) -> pl.DataFrame:
    return pl.DataFrame({"code": codes.rechunk(), "key": pickles.keys(database, codes)})


def _edge_rows(kind: str, inputs: pl.DataFrame, outputs: pl.DataFrame, edges: pl.DataFrame) -> pl.DataFrame:
    values = {
        "input": inputs["key"],
        "output": outputs["key"],
        "amount": pickles.floats(edges["amount"]),
        "type": pl.lit(pickles.opcodes(kind)),
    }
    if "uncertainty_type" in edges:
        laws = {law: pickles.opcodes(law) for law in edges["uncertainty_type"].drop_nulls().unique()}
        values["uncertainty type"] = edges["uncertainty_type"].replace_strict(laws, return_dtype=pl.Binary)
        values |= {name: pickles.floats(edges[name]) for name in PARAMETERS if edges[name].count()}
    data = pickles.pickled_dict(*(pickles.item(*pair) for pair in values.items()))
    return pl.select(data=data, input_code=inputs["code"], output_code=outputs["code"])
