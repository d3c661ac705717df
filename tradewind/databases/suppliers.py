"""Finding a supplier that is named from outside its database: by id, or by name, product and place."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches
from functools import cache, cached_property
from typing import NamedTuple

from tradewind.places import place_code
from tradewind.text import folded
from tradewind.units import UNKNOWN, why_not

_CANDIDATES = 3
# What SimaPro spells out, and the names that ecoinvent has changed in its places.
_SPELLINGS = {"°c": " degrees celsius", "°": " degrees", "turkey": "turkiye"}


class Need(NamedTuple):
    """Whatever an input says of its supplier."""

    id: str | None
    name: str | None
    product: str | None
    location: str | None
    unit: str | None

    def __str__(self) -> str:
        return _label(self.name or self.product or self.id, self.product, self.location, self.unit)


class Maker(NamedTuple):
    id: str
    other_ids: tuple[str, ...]
    name: str
    product: str
    location: str
    unit: str
    database: int = 0

    def __str__(self) -> str:
        return f"{_label(self.name, self.product, self.location, self.unit)}, id {self.id}"


class Suppliers:
    def __init__(self, makers: Iterable[Maker]) -> None:
        self._makers = list(makers)

    def find(self, need: Need) -> list[Maker]:
        """Those that fit in the best way in which any does. Of these, the ones whose unit converts."""
        return self._best(need, lambda _: True)

    def find_apart(self, need: Need, database: int) -> tuple[list[Maker], list[Maker]]:
        """Those of this database, and those of the others."""
        own = self._best(need, lambda maker: maker.database == database)
        return own, self._best(need, lambda maker: maker.database != database)

    def _best(self, need: Need, is_allowed: Callable[[Maker], bool]) -> list[Maker]:
        for alike in self._ways(need):
            if fitting := [maker for maker in alike if is_allowed(maker) and _makes(maker, need)]:
                return [maker for maker in fitting if converts(need, maker)] or fitting
        return []

    def near(self, need: Need) -> list[Maker]:
        """Candidates for a need that nothing fits."""
        texts = {name_key(text) for text in (need.name, need.product) if text} or {name_key(need.id or "")}
        words = set().union(*map(_words, texts))
        labels = {*self._by_name, *self._by_product}
        # Comparing letters is slow, so only the labels that share most words get that far.
        likely = sorted(labels, key=lambda label: (-len(words & _words(label)), len(label), label))[:300]
        close = [
            label for text in sorted(texts) for label in get_close_matches(text, likely, _CANDIDATES, 0.5)
        ]
        close += [label for label in likely[:_CANDIDATES] if words & _words(label)]
        found = [*self._by_id.get(need.id or "", [])]
        for label in sorted(close, key=lambda label: label not in texts):
            alike = [*self._by_name.get(label, []), *self._by_product.get(label, [])]
            found += sorted(alike, key=lambda maker: (not _is_at(maker, need), maker.location, maker.id))
        return list(dict.fromkeys(found))[:_CANDIDATES]

    def _ways(self, need: Need) -> Iterator[list[Maker]]:
        if need.id:
            yield self._by_id.get(need.id, [])
        alike = []
        if need.name:
            alike.append(self._by_name.get(name_key(need.name), []))
        if need.name and need.product:
            # SimaPro drops the product's words from the activity's name, as in `market for`.
            makers = self._by_product.get(name_key(need.product), [])
            words = _words(name_key(need.name)) | _words(name_key(need.product))
            alike.append(
                [m for m in makers if _words(name_key(m.name)) | _words(name_key(m.product)) == words]
            )
        elif need.name or need.location or not need.id:  # an absent provider is never replaced by any maker
            alike.append(self._by_product.get(name_key(need.name or need.product or ""), []))
        for some in alike:
            # As written first: premise's regions `USA` and `World` stand beside `US` and `GLO`.
            yield [maker for maker in some if maker.location == need.location]
            yield [maker for maker in some if _is_at(maker, need)]

    @cached_property
    def _by_id(self) -> dict[str, list[Maker]]:
        return self._index(lambda maker: {maker.id, *maker.other_ids})

    @cached_property
    def _by_name(self) -> dict[str, list[Maker]]:
        return self._index(lambda maker: [name_key(maker.name)])

    @cached_property
    def _by_product(self) -> dict[str, list[Maker]]:
        return self._index(lambda maker: [name_key(maker.product)])

    def _index(self, keys: Callable[[Maker], Iterable[str]]) -> dict[str, list[Maker]]:
        index = defaultdict(list)
        for maker in self._makers:
            for key in keys(maker):
                index[key].append(maker)
        return dict(index)


def converts(need: Need, maker: Maker) -> bool:
    return need.unit in (None, UNKNOWN) or why_not(str(need.unit), maker.unit) is None


@cache
def name_key(name: str) -> str:
    """Without case, accents and doubled spaces, and without the `| product | Cutoff, U` that openLCA adds."""
    if re.search(r"\|.*\|[^|]*, [US](\s*- .*)?$", name):
        name = name.partition("|")[0]
    key = folded(name)
    for short, whole in _SPELLINGS.items():
        key = key.replace(short, whole)
    return " ".join(key.split())


@cache
def _words(key: str) -> frozenset[str]:
    return frozenset(re.findall(r"[^\s,]+", key))


def _makes(maker: Maker, need: Need) -> bool:
    return not need.product or name_key(need.product) == name_key(maker.product)


def _is_at(maker: Maker, need: Need) -> bool:
    return not need.location or _place_key(need.location) == _place_key(maker.location)


@cache
def _place_key(place: str) -> str:
    return name_key(place_code(place))


def _label(name: str | None, product: str | None, location: str | None, unit: str | None) -> str:
    made = " of ".join(filter(None, (unit, product if product != name else None)))
    text = f"{name}" + f" [{location}]" * bool(location) + f" ({made})" * bool(made)
    return "".join(c if c.isprintable() else " " for c in text)
