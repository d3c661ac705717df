"""The ingredient table: from a folder of publishers' files, or a file in PEFAP's format."""

from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.food.building import build_tables
from tradewind.food.compositions import Compositions
from tradewind.food.linking import Taxonomy, link_ingredients
from tradewind.food.spelling import LANGUAGES
from tradewind.tables import Table

from ...files.tabular import Field, read_table
from .files import (
    BUILT_IN_LINKS,
    BUILT_IN_NAMES,
    link_files,
    publishers_files,
    synonyms_beside,
    totals_beside,
)
from .link_tables import LinkTables
from .pefap import read_pefap_table
from .publishers import read_agribalyse, read_ciqual, read_taxonomy

_AGRIBALYSE_METHOD = "EF 3.1"
_BUILT_IN = "built-in links (model-labelled)"


def read_ingredients(path: Path, method: str | None, coverage: Coverage) -> dict[Table, pl.DataFrame]:
    if not path.is_dir():
        return read_pefap_table(path, method, coverage)
    steps, ciqual, taxonomy_file = publishers_files(path)
    impacts, names = read_agribalyse(steps, next(iter(totals_beside(steps)), None), coverage)
    given = LinkTables(impacts, names, read_ciqual(ciqual, coverage), coverage)
    for file in link_files(path):
        given.add(file, file.name)
    given.add(BUILT_IN_LINKS, _BUILT_IN)
    taxonomy, nutrients = read_taxonomy(taxonomy_file, *synonyms_beside(taxonomy_file)), given.nutrient_foods
    _add_built_in_names(taxonomy)

    compositions = Compositions(nutrients.values, taxonomy)
    priced = link_ingredients(
        taxonomy, impacts.names(), given.impacts.tables, given.impacts.stand_ins, {}, compositions.fits
    )
    # Agribalyse's codes are Ciqual's, some with a suffix.
    same_food = {
        name: link._replace(
            foods=tuple(code.partition("_")[0] for code in link.foods), rule=f"as its impacts: {link.rule}"
        )
        for name, link in priced.items()
        if link.rule in ("same name", _BUILT_IN) or link.rule.endswith(".csv")
    }
    analysed = compositions.in_its_state(
        link_ingredients(
            taxonomy, nutrients.names(), given.nutrients.tables, given.nutrients.stand_ins, same_food
        )
    )
    priced = compositions.with_solids_of(priced, analysed)
    return build_tables(
        taxonomy, impacts, nutrients, priced, analysed, method or _AGRIBALYSE_METHOD, coverage
    )


def _add_built_in_names(taxonomy: Taxonomy) -> None:
    fields = [Field("ingredient"), *(Field(language, blank=True) for language in LANGUAGES)]
    for name, *by_language, _ in read_table(BUILT_IN_NAMES, fields).iter_rows():
        known = taxonomy.synonyms.setdefault(name, {})
        for language, texts in zip(LANGUAGES, by_language, strict=True):
            known.setdefault(language, []).extend(texts.split("|") if texts else ())
