"""The ingredient table: from a folder of publishers' files, a file in PEFAP's format, or a store."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import StoreError
from tradewind.food.building import build_tables
from tradewind.food.linking import Link, link_ingredients
from tradewind.food.table import IngredientTable
from tradewind.tables import Table
from tradewind.tables.food import INGREDIENT_IMPACTS, INGREDIENT_ORIGINS, INGREDIENT_TABLES

from ..results.provenance import setting
from ..store import Snapshot, open_snapshot
from .files import BUILT_IN_LINKS, ingredient_files, link_files, publishers_files, totals_beside
from .link_tables import LinkTables
from .pefap import read_pefap_table
from .publishers import read_agribalyse, read_ciqual, read_taxonomy

EXAMPLE_TABLE = Path(__file__).parents[1] / "example" / "food" / "ingredients.json"
_EXAMPLE_NOTE = "Illustrative: the ingredient table is the built-in example's, and its numbers are invented."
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


def stored_table(snapshot: Snapshot) -> IngredientTable:
    return IngredientTable(
        {table: snapshot.read(table) for table in (*INGREDIENT_TABLES, INGREDIENT_ORIGINS)}
    )


def open_table(
    ingredients: Path | str | None, store: Path | str | None, method: str | None = None
) -> IngredientTable:
    """The file or folder, else the store's table, else the example's. Origins come from the store.

    The last few are kept while their files stay as they are, since one call estimates one product.
    """
    path = Path(ingredients).expanduser().resolve() if ingredients else None
    if store is None:
        return _opened(path or EXAMPLE_TABLE, None, method, _stamps(ingredient_files(path or EXAMPLE_TABLE)))
    with open_snapshot(store) as snapshot:
        files = [*(ingredient_files(path) if path else ()), *snapshot.files(INGREDIENT_ORIGINS)]
        return _opened(path, snapshot.root, method, _stamps(files))


@lru_cache(maxsize=4)
def _opened(path: Path | None, store: Path | None, method: str | None, _: object) -> IngredientTable:
    frames, coverage = {}, Coverage()
    if path:
        frames = read_ingredients(path, method, coverage)
        coverage.log(path.name)
    notes = [_EXAMPLE_NOTE] if path == EXAMPLE_TABLE.resolve() else []
    if store:
        with open_snapshot(store) as snapshot:
            wanted = (INGREDIENT_ORIGINS,) if path else (INGREDIENT_ORIGINS, *INGREDIENT_TABLES)
            frames |= {table: snapshot.read(table) for table in wanted}
            notes += filter(None, [setting(snapshot, "note")])
        if frames[INGREDIENT_IMPACTS].is_empty():
            raise StoreError(
                f"{store} has no ingredient table. Set `food.ingredients`, or give --ingredients."
            )
    return IngredientTable(frames, " ".join(notes) or None)


def _stamps(files: Sequence[Path]) -> tuple[tuple[Path, int, int], ...]:
    return tuple((file, file.stat().st_mtime_ns, file.stat().st_size) for file in files if file.exists())
