"""Optional tables that tie ingredients to foods or to each other. Each is known by its columns."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.food.building import Foods
from tradewind.food.linking import Link
from tradewind.food.nutrients import ON_LABELS

from ...files.tabular import Field, column_key, read_header, read_table
from .publishers import plain_code

_INGREDIENT = Field("ingredient", aliases=("off_id",), blank=True)
_TARGETS = (
    Field("agribalyse", required=False, blank=True),
    Field("agribalyse_en", required=False, blank=True),
    Field("agribalyse_fr", required=False, blank=True),
    Field("ciqual", required=False, blank=True, aliases=("ciqual_id",)),
    Field("reference", required=False, blank=True),
)
_ONLY = Field("only", required=False, blank=True, aliases=("proxy_type (1:nutri 2:impact)",))
_CONTENTS = (*ON_LABELS, "water")


@dataclass
class Links:
    """For one kind of data: its tables in order of trust, and stand-ins."""

    tables: list[dict[str, Link]] = field(default_factory=list)
    stand_ins: dict[str, tuple[str, str]] = field(default_factory=dict)


@dataclass
class LinkTables:
    """`nutrient_foods` grows by the compositions that a table gives itself."""

    impact_foods: Foods
    impact_names: pl.DataFrame
    nutrient_foods: Foods
    coverage: Coverage
    impacts: Links = field(default_factory=Links)
    nutrients: Links = field(default_factory=Links)

    def add(self, path: Path, label: str) -> None:
        headings = set(map(column_key, read_header(path)))
        if headings.isdisjoint(key for target in _TARGETS for key in target.keys) and "fat" not in headings:
            raise InputError(
                path, "needs a column `agribalyse`, `ciqual` or `reference`, or nutrients", "header"
            )
        contents = [Field(name, "percentage", required=False, blank=True) for name in _CONTENTS]
        table = read_table(path, [_INGREDIENT, *_TARGETS, _ONLY, *contents], coverage=self.coverage)
        reason = "A row of a link table names no ingredient."
        self.coverage.add_one("link not used", reason, label, table["ingredient"].null_count())
        table = table.drop_nulls("ingredient")
        says_nothing = pl.all_horizontal(pl.col(*(target.name for target in _TARGETS), *_CONTENTS).is_null())
        reason = "A row of a link table names no food, reference or nutrient."
        self.coverage.add_one("link not used", reason, label, table.filter(says_nothing).height)
        for row in table.filter(pl.col("only").is_not_null(), pl.col("reference").is_null(), ~says_nothing)[
            "row"
        ]:
            raise InputError(path, "`only` limits a `reference`, and this row has none", f"row {row}")

        named = table.unpivot(
            ["agribalyse_en", "agribalyse_fr"], index=["row", "ingredient"], value_name="name"
        )
        by_name = (
            named.drop_nulls("name").join(self.impact_names, on="name", how="left").drop("variable", "name")
        )
        by_code = table.select("row", "ingredient", code=plain_code(pl.col("agribalyse"))).drop_nulls()
        self.impacts.tables.append(self._found(pl.concat([by_code, by_name]), self.impact_foods, label))
        by_code = table.select("row", "ingredient", code="ciqual").drop_nulls()
        self.nutrients.tables.append(self._found(by_code, self.nutrient_foods, label))
        self._add_compositions(table, label, path)
        for name, other, only in (
            table.drop_nulls("reference").select("ingredient", "reference", "only").iter_rows()
        ):
            if only not in (None, "1", "2", "nutrients", "impacts"):
                raise InputError(path, f"`only` is nutrients, impacts or empty, not {only!r}", name)
            for links, own in ((self.nutrients, ("1", "nutrients")), (self.impacts, ("2", "impacts"))):
                if only is None or only in own:
                    links.stand_ins.setdefault(name, (other, label))

    def _found(self, rows: pl.DataFrame, foods: Foods, label: str) -> dict[str, Link]:
        found = rows.join(foods.entries, on="code", how="semi")
        lost = rows["row"].n_unique() - found["row"].n_unique()
        self.coverage.add_one(
            "link not used", "The linked food is not in this edition of its database.", label, lost
        )
        codes = defaultdict(list)
        for _, name, code in found.iter_rows():
            codes[name].append(code)
        return {name: Link(tuple(linked), label) for name, linked in codes.items()}

    def _add_compositions(self, table: pl.DataFrame, label: str, path: Path) -> None:
        table = table.with_columns(code=pl.format("{}, row {}", pl.lit(label), "row"))
        values = table.unpivot(_CONTENTS, index=["row", "code"], variable_name="nutrient").drop_nulls()
        if (bad := values.filter(~pl.col("value").is_between(0, 100))).height:
            raise InputError(path, f"{bad['nutrient'][0]} must be from 0 to 100 g", f"row {bad['row'][0]}")
        table = table.join(values, on="code", how="semi")
        entries = table.select("code", entry="ingredient", database=pl.lit(label))
        values = values.select("code", "nutrient", "value", min="value", max="value")
        self.nutrient_foods = Foods(*map(pl.concat, zip(self.nutrient_foods, (entries, values), strict=True)))
        self.nutrients.tables.append(
            self._found(table.select("row", "ingredient", "code"), self.nutrient_foods, label)
        )
