"""The ingredient table that an estimate uses: that of a file, of a store, or of the example."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import StoreError
from tradewind.food.table import IngredientTable
from tradewind.tables import Table
from tradewind.tables.food import (
    FOOD_FARMS,
    INGREDIENT_IMPACTS,
    INGREDIENT_ORIGINS,
    INGREDIENT_SOURCES,
    INGREDIENT_TABLES,
)

from ...files.paths import expanded
from ...sources.food.files import ingredient_files
from ...sources.food.ingredients import read_ingredients
from ...store import Snapshot, open_snapshot
from ...study import EXAMPLE_STUDY
from ..provenance import setting

EXAMPLE_TABLE = EXAMPLE_STUDY.parent / "food" / "ingredients.json"
_EXAMPLE_NOTE = "Illustrative: the ingredient table is the built-in example's, and its numbers are invented."
_OLD_LINKS = (
    "The store's ingredients were linked by the first release, which took some for the wrong food, such as a "
    "broth for its meat. Run the study again."
)


def stored_table(snapshot: Snapshot) -> IngredientTable:
    return IngredientTable(_stored(snapshot, (*INGREDIENT_TABLES, INGREDIENT_ORIGINS)))


def has_own_factors(sources: pl.DataFrame) -> bool:
    """Some are not Agribalyse's, so the study's note on its data may be about them."""
    databases = sources.filter(kind="environmental_impact")["database"].str.to_lowercase()
    return set(databases.unique()) != {"agribalyse"}


def open_table(
    ingredients: Path | str | None, store: Path | str | None, method: str | None = None
) -> IngredientTable:
    """The file or folder, else the store's table, else the example's. Origins come from the store.

    The last few are kept while their files stay as they are, since one call estimates one product.
    """
    path = expanded(ingredients).resolve() if ingredients else None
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
    note, of_study = _EXAMPLE_NOTE if path == EXAMPLE_TABLE.resolve() else None, None
    if store:
        with open_snapshot(store) as snapshot:
            frames |= _stored(snapshot, (INGREDIENT_ORIGINS, *(() if path else INGREDIENT_TABLES)))
            of_study = setting(snapshot, "note")
        if frames[INGREDIENT_IMPACTS].is_empty():
            raise StoreError(
                f"{store} has no ingredient table. Set `food.ingredients`, or give --ingredients."
            )
        if not path and has_own_factors(frames[INGREDIENT_SOURCES]):
            note = of_study
        elif not path and FOOD_FARMS not in frames:
            note = _OLD_LINKS
    return IngredientTable(frames, note, origins_note=of_study)


def _stored(snapshot: Snapshot, wanted: Sequence[Table]) -> dict[Table, pl.DataFrame]:
    """Stores of the first release lack the foods' farm stage."""
    return {table: snapshot.read(table) for table in wanted if table is not FOOD_FARMS or snapshot.has(table)}


def _stamps(files: Sequence[Path]) -> tuple[tuple[Path, int, int], ...]:
    return tuple((file, file.stat().st_mtime_ns, file.stat().st_size) for file in files if file.exists())
