"""Rows of Brightway's two tables, made in bulk and not through its ORM."""

import pickle
from collections.abc import Iterator

from tradewind.lca.extract import Extract

_PROTOCOL = 4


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


def node_row(id_: int, node: dict) -> tuple:
    described = (
        node.get(key) for key in ("code", "database", "location", "name", "reference product", "type")
    )
    return (id_, pickle.dumps(node, _PROTOCOL), *described)


def edge_rows(extract: Extract, database: str, biosphere: str) -> Iterator[tuple]:
    processes = {
        key: (database, code)
        for key, code in extract.processes.select("process_key", "process_id").iter_rows()
    }
    flows = [(biosphere, code) for code in extract.flows["code"].to_list()]
    outputs = extract.processes.select("process_key", own="process_key", amount="output_amount")
    kinds = (
        ("production", outputs, processes),
        ("technosphere", extract.inputs, processes),
        ("biosphere", extract.emissions, flows),
    )
    for kind, edges, sources in kinds:
        for user, source, amount in edges.iter_rows():
            output, input_ = processes[user], sources[source]
            edge = {"input": input_, "output": output, "amount": amount, "type": kind}
            yield (pickle.dumps(edge, _PROTOCOL), *input_, *output, kind)
