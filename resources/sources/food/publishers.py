"""Agribalyse, Ciqual and the Open Food Facts taxonomy, as their publishers ship them."""

from pathlib import Path
from typing import Any

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.food.building import FARM, Foods
from tradewind.food.categories import CATEGORIES, CLIMATE, find_category, slug
from tradewind.food.linking import Taxonomy
from tradewind.food.nutrients import MAIN

from ...files.tabular import Field, column_key, parse_numbers, read_header, read_json, read_table

_STAGES = {
    "agriculture": FARM,
    "transformation": "processing",
    "emballage": "packaging",
    "transport": "transport",
    "supermarche-et-distribution": "retail",
    "consommation": "consumption",
}
_CODE = Field("code", aliases=("Code AGB",))
_STEPS_OFF_BY = 0.10
# How each heading of Ciqual starts, in its English and its French edition.
_CIQUAL = {
    "water": ("water-g", "eau-g"),
    "proteins": ("protein-g", "proteines-n-x-facteur"),
    "carbohydrates": ("carbohydrate-g", "glucides-g"),
    "fat": ("fat-g", "lipides-g"),
    "sugars": ("sugars-g", "sucres-g"),
    "fiber": ("fibres-g", "fibres-alimentaires-g"),
    "saturated-fat": ("fa-saturated-g", "ag-satures-g"),
    "salt": ("salt-g", "sel-chlorure"),
}


def plain_code(code: pl.Expr) -> pl.Expr:
    """Agribalyse writes one food as 0001 in one table and as 1 in another."""
    return code.str.replace(r"^0+(\d)", "$1")


def read_agribalyse(path: Path, totals: Path | None, coverage: Coverage) -> tuple[Foods, pl.DataFrame]:
    """The table by step, and `code` by `name` in both languages. The synthesis, `totals`, checks it."""
    columns = {}
    for heading in read_header(path):
        indicator, _, step = heading.rpartition(" - ")
        if (category := find_category(indicator)) and slug(step) in _STAGES:
            columns[heading] = (category, _STAGES[slug(step)])
    if (CLIMATE, FARM) not in columns.values():
        cause = "is not Agribalyse 3.1 or later by step: it lacks 'Changement climatique - Agriculture'"
        raise InputError(path, cause, "header")
    names = [Field("entry", aliases=("LCI Name",)), Field("french", aliases=("Nom du Produit en Français",))]
    table = read_table(path, [_CODE, *names, *(Field(heading, "number") for heading in columns)])
    table = _once_each(table.with_columns(plain_code(pl.col("code"))), path, coverage)
    values = pl.concat(
        table.select(
            "code",
            category=pl.lit(category),
            stage=pl.lit(stage),
            amount=pl.nth(table.columns.index(heading)),
        )
        for heading, (category, stage) in columns.items()
    )
    if totals:
        broken = _inconsistent(values, totals)
        reason = "Agribalyse's steps do not add up to its total for climate change, so the food was left out."
        coverage.add("food left out", reason, table.join(broken, on="code").select(subject="entry"))
        table, values = (frame.join(broken, on="code", how="anti") for frame in (table, values))
    spellings = table.unpivot(["entry", "french"], index="code", value_name="name").drop("variable")
    return Foods(table.select("code", "entry", database=pl.lit("agribalyse")), values), spellings


def _inconsistent(values: pl.DataFrame, totals: Path) -> pl.DataFrame:
    total = read_table(totals, [_CODE, Field("total", "number", aliases=(CATEGORIES[CLIMATE].french,))])
    summed = values.filter(category=CLIMATE).group_by("code").agg(pl.col("amount").sum())
    both = summed.join(total.with_columns(plain_code(pl.col("code"))), on="code")
    return both.filter(
        (pl.col("amount") - pl.col("total")).abs() > _STEPS_OFF_BY * pl.col("total").abs()
    ).select("code")


def read_ciqual(path: Path, coverage: Coverage) -> Foods:
    """`< x` is from 0 to x, `traces` is 0, and `-` is not known."""
    header = read_header(path)
    name = "alim_nom_eng" if "alim_nom_eng" in map(column_key, header) else "alim_nom_fr"
    fields = [Field("code", aliases=("alim_code",)), Field("entry", aliases=(name,))]
    for nutrient, starts in _CIQUAL.items():
        headings = tuple(heading for heading in header if slug(heading).startswith(starts))
        fields.append(Field(nutrient, blank=True, aliases=headings[:1]))
    table = _once_each(read_table(path, fields), path, coverage)
    cells = table.unpivot(list(_CIQUAL), index=["code", "row"], variable_name="nutrient", value_name="text")
    cells = cells.filter(pl.col("text") != "-")
    digits = (
        cells["text"].str.to_lowercase().str.strip_chars("< ").replace("traces", "0").str.replace(",", ".")
    )
    cells = cells.hstack(parse_numbers(digits, point="decimal"))
    if (bad := cells.drop_nulls("problem")).height:
        raise InputError(path, bad["problem"][0], f"row {bad['row'][0]}, {bad['nutrient'][0]}")
    value, below = pl.col("value"), pl.col("text").str.starts_with("<")
    values = cells.drop_nulls("value").select(
        "code",
        "nutrient",
        value=pl.when(below).then(value / 2).otherwise(value),
        min=pl.when(below).then(0.0).otherwise(value),
        max=value,
    )
    entries = table.select("code", "entry", database=pl.lit("ciqual"))
    return Foods(entries.join(values, on="code", how="semi"), _within_100_g(values, coverage))


def _within_100_g(values: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    total = pl.col("value").filter(pl.col("nutrient").is_in([*MAIN, "water"])).sum().over("code")
    over = values.filter(total > 100 + 1e-9)["code"].n_unique()
    coverage.add_one(
        "nutrients scaled", "A food's parts add up to over 100 g, and were scaled to it.", "ciqual", over
    )
    return values.with_columns(pl.col("value", "min") * 100 / total.clip(100))


def _once_each(table: pl.DataFrame, path: Path, coverage: Coverage) -> pl.DataFrame:
    first = table.unique("code", keep="first", maintain_order=True)
    coverage.add_one(
        "food repeated",
        "A code has several rows; the first was used.",
        path.name,
        table.height - first.height,
    )
    return first


def read_taxonomy(path: Path, *further: Path) -> Taxonomy:
    """`further` files add their synonyms, and the ids that the first lacks."""
    taxonomy = Taxonomy({}, {}, {}, {}, set())

    def codes(entry: Any, kind: str) -> list[str]:
        given = (entry.get(f"{database}_{kind}", {}).get("en") for database in ("agribalyse", "ciqual"))
        return [str(code).strip().lstrip("0") for code in given if code]

    for file in (path, *further):
        try:
            for name, entry in read_json(file).items():
                for language, texts in entry.get("synonyms", {}).items():
                    known = taxonomy.synonyms.setdefault(name, {}).setdefault(language, [])
                    known += [texts] if isinstance(texts, str) else map(str, texts)
                if name not in taxonomy.names:
                    taxonomy.names[name] = {key: str(text) for key, text in entry.get("name", {}).items()}
                    taxonomy.parents[name] = list(entry.get("parents", ()))
                    taxonomy.codes[name] = codes(entry, "food_code")
                    taxonomy.proxy_codes[name] = codes(entry, "proxy_food_code")
                    taxonomy.allergens.update([name] if "allergens" in entry else [])
        except (AttributeError, TypeError) as error:
            raise InputError(file, "is not the Open Food Facts taxonomy of ingredients") from error
    return taxonomy
