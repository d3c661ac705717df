"""Search as one types. A word may be unfinished, and may name a product, a process, a place or an HS code."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.lca.finder import FOUND_COLUMNS, NO_SCORE
from tradewind.places import place_code, place_name

Costs = NDArray[np.int16]
# How well a word fits. A row's cost is the sum over all words.
_EXACT, _WHOLE, _START, _START_OF_PLACE, _INSIDE, _ABSENT = -1, 0, 1, 2, 3, 1000
_MOST_WORDS = 30


class Found(NamedTuple):
    products: pl.DataFrame
    """All that fit, best first, with `hs`, `unit` and the number of regionalized `places`."""
    place: str | None
    """The one that the text names."""
    processes: pl.DataFrame
    """The best."""
    total: int
    """The number of all processes that fit."""


class Typeahead:
    """Words are sought in each distinct name and place once, and not in every copy."""

    def __init__(self, processes: pl.DataFrame, unscored: pl.DataFrame) -> None:
        parts = (
            processes.select(*FOUND_COLUMNS, "hs", "production_volume", "process_key"),
            unscored.with_columns(kind=pl.lit(NO_SCORE)).select(FOUND_COLUMNS),
        )
        rows = pl.concat(parts, how="diagonal")
        is_new = ~pl.col("kind").is_in(["original", NO_SCORE])
        self._products = (
            rows.group_by("product")
            .agg(
                pl.col("hs").max(),
                pl.col("unit").first(),
                places=pl.col("location").filter(is_new).n_unique(),
            )
            .sort(pl.col("product").str.to_lowercase(), "product")
        )
        products = self._products.select("product", "hs").with_row_index("of_product")
        activities = (
            rows.select("name", "product")
            .unique()
            .join(products, on="product")
            .sort(pl.col("hs").is_null(), pl.col("name").str.len_chars(), "name", "product")
            .with_row_index("of_activity")
        )
        places = rows.select(pl.col("location").unique().sort()).with_row_index("of_place")
        # Every activity's largest place comes before any activity's second.
        rows = (
            rows.join(activities.drop("hs"), on=["name", "product"])
            .join(places, on="location")
            .sort("of_activity", -pl.col("production_volume"), "of_place", "process_key", nulls_last=True)
            .sort(~pl.col("of_activity").is_first_distinct(), maintain_order=True)
        )
        self._rows = rows.select(*FOUND_COLUMNS, "process_key")
        self._of_activity, self._of_product, self._of_place = (
            rows[name].to_numpy().astype(np.intp) for name in ("of_activity", "of_product", "of_place")
        )
        self._activity_texts = _Texts(activities, "name", "product")
        self._product_texts = _Texts(products, "product")
        self._places = [(code, _words(place_name(code) or code)) for code in places["location"]]

    def search(self, text: str, top: int) -> Found:
        words = re.findall(r"[^\s,@\[\]]+", text)[:_MOST_WORDS]
        by_word = [(word, self._activity_texts.costs(word), self._place_costs(word)) for word in words]
        costs = np.zeros(self._rows.height, np.int16)
        for _, in_text, in_place in by_word:
            costs += np.minimum(in_text[self._of_activity], in_place[self._of_place])
        costs[self._activity_texts.equal(text)[self._of_activity]] = _EXACT
        costs[(self._rows["process_id"] == text.strip()).to_numpy()] = _EXACT
        fitting = np.flatnonzero(costs < _ABSENT)
        best = fitting[np.argsort(costs[fitting], kind="stable")[:top]]

        # The best process tells which words name a place. The others have to be in the product.
        place, of_products = None, np.full(self._products.height, _ABSENT, np.int16)
        of_products[self._of_product[fitting]] = 0
        for word, in_text, in_place in by_word if len(best) else ():
            if in_place[self._of_place[best[0]]] < in_text[self._of_activity[best[0]]]:
                place = self._places[self._of_place[best[0]]][0]
            else:
                of_products += self._product_texts.costs(word)
        of_products[self._product_texts.equal(text)] = _EXACT
        order = ["cost", pl.col("hs").is_null(), pl.col("product").str.len_chars() * bool(words)]
        products = self._products.with_columns(cost=of_products).filter(pl.col("cost") < _ABSENT)
        ranked = products.sort(order, maintain_order=True).drop("cost")
        return Found(ranked, place, self._rows[best], len(fitting))

    def _place_costs(self, word: str) -> Costs:
        plain = _plain(word)
        # In small letters, "can" and "per" are words and not ISO3 codes.
        meant = place_code(word) if len(word) != 3 or word.isupper() else None

        def cost(code: str, names: list[str]) -> int:
            if code == meant or code.lower() == plain:
                return _WHOLE
            if plain in names:
                return _START
            return _START_OF_PLACE if any(name.startswith(plain) for name in names) else _ABSENT

        return np.array([cost(*place) for place in self._places], np.int16)


class _Texts:
    def __init__(self, rows: pl.DataFrame, *columns: str) -> None:
        text = pl.concat_str(*columns, pl.format("hs {}", "hs"), separator="\n", ignore_nulls=True)
        plain = text.str.to_lowercase().str.normalize("NFKD").str.replace_all(r"\p{Mn}", "")
        self._texts, self._codes = rows.select(plain).to_series(), rows["hs"]
        self._names = rows[columns[0]].str.to_lowercase()

    def equal(self, text: str) -> NDArray[np.bool_]:
        return (self._names == text.strip().lower()).to_numpy()

    def costs(self, word: str) -> Costs:
        costs, plain = np.full(len(self._texts), _ABSENT, np.int16), _plain(word)
        holding = self._texts.str.contains(plain, literal=True).arg_true()
        texts, at, start = (
            self._texts.gather(holding),
            holding.to_numpy(),
            rf"(?-u:\b){pl.escape_regex(plain)}",
        )
        costs[at] = _INSIDE
        costs[at[texts.str.contains(start).to_numpy()]] = _START
        costs[at[texts.str.contains(start + r"(?-u:\b)").to_numpy()]] = _WHOLE
        if (code := plain.replace(".", "")).isdigit() and len(code) >= 4:
            is_meant = self._codes.str.starts_with(code) | self._codes.is_in([code[:4], code[:6]])
            costs[is_meant.fill_null(False).to_numpy()] = _WHOLE
        return costs


def _plain(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text.lower()) if unicodedata.category(c) != "Mn")


def _words(name: str) -> list[str]:
    return re.findall(r"[^\s,]+", _plain(name))
