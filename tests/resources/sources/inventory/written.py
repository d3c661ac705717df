"""Small invented inventories in the layouts that people write, and their scores by plain algebra."""

import numpy as np
import xlsxwriter

from tradewind.coverage import Coverage, counts_by_topic
from tradewind.resources.sources.inventory import read_inventory
from tradewind.resources.study.keys.inventory import InventorySettings

HEADER = [
    "name",
    "amount",
    "unit",
    "type",
    "location",
    "reference product",
    "categories",
    "database",
    "formula",
]


def read(path, *extra):
    coverage = Coverage()
    inventory = read_inventory(InventorySettings(path=path, extra=extra), coverage)
    return inventory, dict(counts_by_topic(coverage.frame()).rows())


def emitted(inventory, flow="Carbon dioxide, fossil"):
    """By process name: how much of the flow the whole supply chain of one unit emits."""
    ids = inventory.processes["process_id"].to_list()
    matrix, direct = np.diag(inventory.processes["output_amount"].to_numpy()), np.zeros(len(ids))
    for user, supplier, amount in inventory.inputs.select("process_id", "supplier_id", "amount").rows():
        matrix[ids.index(user), ids.index(supplier)] -= amount
    named = inventory.emissions.join(inventory.flows.filter(name=flow), on="flow_id")
    for user, amount in named.select("process_id", "amount").rows():
        direct[ids.index(user)] += amount
    return dict(zip(inventory.processes["name"], np.linalg.solve(matrix, direct), strict=True))


def activity(name, *exchanges, product=None, location="DE", unit="kilogram", amount=1, more=()):
    product = product or name
    fields = [["reference product", product], ["location", location], ["unit", unit], *more]
    output = [name, amount, unit, "production", location, product]
    return [["Activity", name], *fields, ["Exchanges"], HEADER, output, *exchanges, []]


def co2(amount, unit="kilogram"):
    return ["Carbon dioxide, fossil", amount, unit, "biosphere", None, None, "air"]


def workbook(file, *activities, database="mine"):
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet("lci")
        for number, row in enumerate([["Database", database], [], *(r for rows in activities for r in rows)]):
            sheet.write_row(number, 0, row)
    return file


def simapro(file, *processes, decimal=".", tail=""):
    """Each process is a dict of sections, each with its lines."""
    lines = [
        "{SimaPro 9.5}",
        "{processes}",
        "{CSV separator: Semicolon}",
        f"{{Decimal separator: {decimal}}}",
        "",
    ]
    for process in processes:
        sections = (line for title, rows in process.items() for line in (title, *rows, ""))
        lines += ["Process", "", "Process name", "", "", *sections, "End", ""]
    file.write_text("\r\n".join([*lines, tail]), encoding="cp1252")
    return file


def tables(folder, **contents):
    folder.mkdir()
    for name, text in contents.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder
