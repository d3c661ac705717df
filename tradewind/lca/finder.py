"""Finding what a person means by a process or a category. Where that is open, the error lists candidates."""

import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import cached_property
from itertools import combinations

import numpy as np
import polars as pl

from tradewind.errors import TradewindError
from tradewind.places import is_known, place_code

FOUND_COLUMNS = ["process_id", "name", "location", "product", "unit", "kind"]
NO_SCORE = "unscored"
"""The `kind` under which a row of the table `unscored` is found."""
_CANDIDATES_SHOWN = 12
_LONGEST_PLACE = 6  # words
_WORD = r"[^\s,@\[\]]+"
_BRACKETED = re.compile(r"(.+?)\s*\[([^\[\]]+)\]")
_BEFORE_LOCATION = re.compile(r"\s*@\s*|\s*,\s*| ")


class Finder:
    """Takes an id, a name, or a name and location as `name [FR]`, `name@FR`, `name, FR` or `name FR`.

    If the processes have the column `is_market`, a product and a location mean the product's market there.
    """

    def __init__(self, processes: pl.DataFrame, unscored: pl.DataFrame | None = None) -> None:
        """The rows of the table `unscored` are found too, but have no key."""
        self._processes, self._scored, self._reasons = processes, processes.height, {}
        self._sellers = processes if "is_market" in processes.columns else None
        if unscored is not None and unscored.height:
            self._reasons = dict(unscored.select("process_id", "reason").rows())
            parts = (processes, unscored.with_columns(kind=pl.lit(NO_SCORE)))
            self._processes = pl.concat(part.select(FOUND_COLUMNS) for part in parts)

    def key(self, text: str) -> int:
        return self.keys([text])[0]

    def keys(self, texts: Sequence[str]) -> list[int]:
        """The `process_key` of each text."""
        rows = self._rows(texts)
        if self._reasons and (unscored := [row for row in rows if row >= self._scored]):
            raise TradewindError("\n".join(self.why_unscored(self._processes[unscored])))
        return rows

    def why_unscored(self, found: pl.DataFrame) -> list[str]:
        """A sentence for each of these processes that has no score."""
        rows = found.filter(kind=NO_SCORE).select("process_id", "name", "location").rows()
        return [_no_score(name, place, self._reasons[id_]) for id_, name, place in rows]

    def _rows(self, texts: Sequence[str]) -> list[int]:
        found = self._ids.rows(set(texts))
        for spell in (_plain, lambda place: place_code(place.strip()).lower()):
            if readings := {text: split_places(text, spell) for text in texts if not found.get(text)}:
                labelled = self._labels.rows({label for labels in readings.values() for label in labels})
                for text, labels in readings.items():
                    found[text] = [key for label in labels for key in labelled.get(label, [])]
            # A whole name goes before a place's name: "meat, turkey" is not meat in Türkiye.
            if spell is _plain and (bare := {text: _plain(text) for text in readings if not found[text]}):
                named = self._names.rows(set(bare.values()))
                found |= {text: named.get(name, []) for text, name in bare.items()}
        found |= {text: self._selling(text) for text, keys in found.items() if not keys}
        for text, keys in found.items():
            if len(keys) != 1:
                raise self._unclear(text, keys)
        return [found[text][0] for text in texts]

    def _selling(self, text: str) -> list[int]:
        """The markets of a product in that very place. Of a product without any market, its makers there."""
        if self._sellers is None:
            return []
        for label in split_places(text, lambda place: place_code(place.strip()).lower()):
            product, place = label.rsplit("\n", 1)
            rows = self._sellers.with_row_index("row").filter(_lowered("product") == product)
            here = rows.filter(
                pl.col("is_market") | ~pl.col("is_market").any(), _lowered("location") == place
            )
            if here.height:
                return here.filter(kind="consumption_market")["row"].to_list() or here["row"].to_list()
        return []

    def unit(self, key: int) -> str:
        return self._processes["unit"][key]

    def is_named(self, key: int, text: str) -> bool:
        """Whether the text that found this process gave its id or name, and not its product."""
        return text == self._processes["process_id"][key] or _plain(self._processes["name"][key]) in _plain(
            text
        )

    def knows(self, text: str) -> bool:
        try:
            return bool(self._rows([text]))
        except TradewindError:
            return False

    def search(self, text: str, location: str | None = None, kind: str | None = None) -> pl.DataFrame:
        """Processes with every word in their name or product, or as their location or id; closest first."""
        found = self._searchable
        if location:
            found = found.filter(pl.col("_location").is_in([_plain(location), _plain(place_code(location))]))
        if kind:
            kinds = sorted(self._processes["kind"].unique())
            if kind not in kinds:
                raise TradewindError(f"No process is of the kind {kind!r}. There are: {', '.join(kinds)}.")
            found = found.filter(kind=kind)
        places = _places_in(text)
        by_id = found.filter(process_id=text)
        for word, codes in places.items():
            found = found.filter(_has(word, codes))
        # "DE" is also a part of "oxide", so a word that is a process's location puts it first.
        elsewhere = ~pl.col("_location").is_in([code for codes in places.values() for code in codes])
        inexact = (pl.col("_name") != _plain(text)) & (pl.col("_product") != _plain(text))
        ranked = found.sort(inexact, elsewhere, pl.col("name").str.len_chars(), "name", "location", "kind")
        return (ranked if by_id.is_empty() else by_id).select(FOUND_COLUMNS)

    @cached_property
    def _searchable(self) -> pl.DataFrame:
        lowered = {f"_{name}": _lowered(name) for name in ("name", "product", "location")}
        return self._processes.select(*FOUND_COLUMNS, **lowered)

    @cached_property
    def _ids(self) -> "_Index":
        return _Index(self._processes["process_id"])

    @cached_property
    def _names(self) -> "_Index":
        return _Index(self._processes.select(_lowered("name")).to_series())

    @cached_property
    def _labels(self) -> "_Index":
        return _Index(self._processes.select(_lowered("name") + "\n" + _lowered("location")).to_series())

    def _unclear(self, text: str, keys: list[int]) -> TradewindError:
        if keys:
            cause = f"{text!r} fits {len(keys):,} processes. Give the id, or the name and location, of one:"
            return TradewindError(cause + _listed(self._processes[keys].sort("location", "kind")))
        near = self._near(text)
        if near.is_empty():
            return TradewindError(f"No process is called {text!r}. `tradewind search` finds processes.")
        return TradewindError(f"No process is called {text!r}. The nearest are:{_listed(near)}")

    def _near(self, text: str) -> pl.DataFrame:
        found = self.search(text)
        if not found.is_empty():
            return found
        labels = pl.concat([self._searchable[name].unique() for name in ("_name", "_product")])
        nearest = get_close_matches(_plain(text), labels.unique().sort().to_list(), n=3, cutoff=0.55)
        ranks = pl.DataFrame({"label": nearest}, {"label": pl.String}).with_row_index("rank")
        alike = pl.concat(
            self._searchable.join(ranks, left_on=name, right_on="label") for name in ("_name", "_product")
        )
        ranked = alike.sort(~pl.col("_location").is_in(_words(text)), "rank", "location", "process_id")
        return ranked.unique("process_id", keep="first", maintain_order=True)


class _Index:
    """Rows by text, through hashes: a dict of as many strings takes several times longer to build."""

    def __init__(self, texts: pl.Series) -> None:
        self._texts, self._hashes = texts.rechunk(), texts.hash().to_numpy()

    def rows(self, texts: set[str]) -> dict[str, list[int]]:
        hashes = pl.Series(list(texts), dtype=pl.String).hash().to_numpy()
        rows = np.flatnonzero(np.isin(self._hashes, hashes, kind="sort")).tolist()
        found: dict[str, list[int]] = {}
        for row, text in zip(rows, self._texts.gather(rows).to_list(), strict=True):
            if text in texts:
                found.setdefault(text, []).append(row)
        return found


def why_unscored(unscored: pl.DataFrame, text: str) -> str | None:
    """A sentence, if the text is the id, name or product of a row of the table `unscored`."""
    spellings = ["process_id", "name", "product", pl.format("{} [{}]", "name", "location")]
    is_meant = (
        pl.concat_list(spellings).list.eval(pl.element().str.to_lowercase()).list.contains(_plain(text))
    )
    return next(
        (_no_score(*row) for row in unscored.filter(is_meant).select("name", "location", "reason").rows()),
        None,
    )


def _no_score(name: str, location: str, reason: str) -> str:
    return _printable(f"{name} [{location}] has no score. {reason}")


def find_categories(categories: pl.DataFrame, text: str | None) -> pl.DataFrame:
    """All without a text; else the one called `category` or `method: category`, or alone in containing it."""
    if text is None:
        return categories
    label, wanted = pl.format("{}: {}", "method", "category"), _plain(text)
    whole = label.str.to_lowercase()
    tests = (whole == wanted, _lowered("category") == wanted, whole.str.contains(wanted, literal=True))
    found = next((rows for rows in map(categories.filter, tests) if rows.height), categories.clear())
    if found.height == 1:
        return found
    cause = f"{text!r} fits {found.height} categories" if found.height else f"No category fits {text!r}"
    names = (found if found.height else categories).select(label).to_series()
    raise TradewindError(f"{cause}. Choose from:" + "".join(f"\n  {name}" for name in names))


def _plain(text: str) -> str:
    return text.strip().lower()


def _lowered(column: str) -> pl.Expr:
    return pl.col(column).str.strip_chars().str.to_lowercase()


def _words(text: str) -> list[str]:
    return re.findall(_WORD, _plain(text))


def _places_in(text: str) -> dict[str, set[str]]:
    """For each word, the locations that it may stand for, alone or with its neighbours."""
    words = re.findall(_WORD, text)
    places = {word.lower(): {word.lower()} for word in words}
    for start, stop in combinations(range(len(words) + 1), 2):
        phrase = " ".join(words[start:stop])
        # In small letters, "can" and "per" are words and not ISO3 codes.
        if (
            stop - start <= _LONGEST_PLACE
            and (len(phrase) > 3 or phrase.isupper())
            and is_known(code := place_code(phrase))
        ):
            for word in words[start:stop]:
                places[word.lower()].add(code.lower())
    return places


def _has(word: str, places: set[str]) -> pl.Expr:
    inside = (pl.col(name).str.contains(word, literal=True) for name in ("_name", "_product"))
    return pl.any_horizontal(*inside, pl.col("_location").is_in(sorted(places)))


def split_places(text: str, spell: Callable[[str], str]) -> list[str]:
    """Every way to split off a location, since names and locations both hold commas and spaces."""
    text = text.strip()
    if bracketed := _BRACKETED.fullmatch(text):
        return [f"{bracketed[1].lower()}\n{spell(bracketed[2])}"]
    gaps = _BEFORE_LOCATION.finditer(text)
    return [f"{text[: gap.start()].lower()}\n{spell(text[gap.end() :])}" for gap in gaps]


def _listed(processes: pl.DataFrame) -> str:
    shown = processes.head(_CANDIDATES_SHOWN).select(FOUND_COLUMNS).iter_rows()
    lines = [
        f"{id_}  {name} [{place}]  ({kind}; {unit} of {product})"
        for id_, name, place, product, unit, kind in shown
    ]
    if (more := processes.height - _CANDIDATES_SHOWN) > 0:
        lines.append(f"and {more:,} more; `tradewind search` lists them.")
    return "".join("\n  " + _printable(line) for line in lines)


def _printable(line: str) -> str:
    return "".join(c if c.isprintable() else " " for c in line)
