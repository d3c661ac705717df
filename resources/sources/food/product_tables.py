"""A retailer's list of products: a CSV file or a workbook, with the label's text in one column."""

from pathlib import Path
from typing import Any

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.food.nutrients import ON_LABELS, SPELLINGS

from ...files.tabular import Field, column_key, read_header, read_table

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_UNITS = ("_100g", "", " (g)", " per 100g", " per 100 g", " (g/100g)", " (g/100 g)")
_TRANSLATED = {
    "fat": ("matières grasses", "lipides", "fett", "grasas", "grassi"),
    "saturated-fat": ("acides gras saturés", "gesättigte fettsäuren", "grasas saturadas", "grassi saturi"),
    "carbohydrates": ("glucides", "kohlenhydrate", "hidratos de carbono", "carboidrati"),
    "sugars": ("sucres", "zucker", "azúcares", "zuccheri"),
    "fiber": ("fibres", "ballaststoffe", "fibra"),
    "proteins": ("protéines", "eiweiß", "proteínas", "proteine"),
    "salt": ("sel", "salz", "sal"),  # not the Italian, which is too like a column of sales
}
_TEXT = Field(
    "ingredients_text",
    blank=True,
    aliases=("ingredients", "ingrédients", "zutaten", "ingredientes", "ingredienti"),
)


def _optional(name: str, *aliases: str) -> Field:
    return Field(name, required=False, blank=True, aliases=aliases)


def _headings(nutrient: str) -> list[str]:
    names = (nutrient, *SPELLINGS.get(nutrient, ()), *_TRANSLATED[nutrient])
    return [name + unit for name in names for unit in _UNITS]


# As text, since labels print "<0.5" and "3 g", and one odd cell should not stop the other products.
_NUTRIENTS = [_optional(*_headings(nutrient)) for nutrient in ON_LABELS] + [_optional("sodium_100g")]
_FIELDS = [
    _TEXT,
    _optional("code", "barcode", "ean", "gtin"),
    _optional("product_name", "name", "product", "produit", "produkt", "producto", "prodotto"),
    _optional("lang", "language"),
    _optional("categories_tags", "categories", "category"),
    _optional("countries_tags", "countries", "country"),
    _optional("agribalyse_food_code", "agribalyse"),
    *_NUTRIENTS,
]


def lists_products(path: Path) -> bool:
    try:
        return not set(_TEXT.keys).isdisjoint(map(column_key, read_header(path)))
    except InputError:
        return True  # its reader names the cause


def read_product_table(path: Path) -> list[dict[str, Any]]:
    """Each row as a document of Open Food Facts."""
    table = read_table(path, _FIELDS, coverage=(coverage := Coverage()))
    coverage.log(path.name)
    products = table.drop("row").to_dicts()
    for product in products:
        product["nutriments"] = {field.name: product.pop(field.name) for field in _NUTRIENTS}
        product["categories_properties"] = {"agribalyse_food_code": product.pop("agribalyse_food_code")}
    return products
