"""The ingredient table: from a folder of publishers' files, or a file in PEFAP's format."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.food.building import build_tables
from tradewind.food.linking import Link, link_ingredients
from tradewind.tables import Table

from .files import BUILT_IN_LINKS, link_files, publishers_files, totals_beside
from .link_tables import LinkTables
from .pefap import read_pefap_table
from .publishers import read_agribalyse, read_ciqual, read_taxonomy

_AGRIBALYSE_METHOD = "EF 3.1"


def read_ingredients(path: Path, method: str | None, coverage: Coverage) -> dict[Table, pl.DataFrame]:
    if not path.is_dir():
        return read_pefap_table(path, method, coverage)
    steps, ciqual, taxonomy_file = publishers_files(path)
    impacts, names = read_agribalyse(steps, next(iter(totals_beside(steps)), None), coverage)
    given = LinkTables(impacts, names, read_ciqual(ciqual, coverage), coverage)
    for file in link_files(path):
        given.add(file, file.name)
    given.add(BUILT_IN_LINKS, "built-in links (model-labelled)")
    taxonomy, nutrients = read_taxonomy(taxonomy_file), given.nutrient_foods

    priced = link_ingredients(taxonomy, impacts.names(), given.impacts.tables, given.impacts.stand_ins, {})
    # Agribalyse's codes are Ciqual's, some with a suffix.
    same_food = {
        name: Link(tuple(code.partition("_")[0] for code in link.foods), f"as its impacts: {link.rule}")
        for name, link in priced.items()
        if link.rule == "same name" or link.rule.endswith(".csv")
    }
    analysed = link_ingredients(
        taxonomy, nutrients.names(), given.nutrients.tables, given.nutrients.stand_ins, same_food
    )
    return build_tables(
        taxonomy, impacts, nutrients, priced, analysed, method or _AGRIBALYSE_METHOD, coverage
    )
