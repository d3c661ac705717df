"""FAOSTAT's production items, by code and by the names of its editions.

`fao_items.csv` is model-labelled, after FAO's correspondence to HS 2007 and 2012. It gives the beginnings of
an item's codes, so that it also holds where another revision divides them further.
"""

import csv
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tradewind.hs import year_of


class Item(NamedTuple):
    item_code: str
    hs: str
    hs_before_2012: str
    names: str
    unlike_trade: str
    """Why its tonnes do not compare with those of trade, if they do not."""

    def scope(self, revision: str) -> str:
        return (year_of(revision) < 2012 and self.hs_before_2012) or self.hs


def fao_item(name: str, code: str | None = None) -> Item | None:
    return _items().get(_key(name)) or _items().get(_key(code or ""))


def _key(name: str) -> str:
    """Editions differ in case and punctuation: `Cereals, nes` is `Cereals n.e.c.`."""
    return re.sub(r"\W", "", re.sub(r"\bnes\b", "nec", name.casefold()))


@cache
def _items() -> dict[str, Item]:
    with Path(__file__).with_name("fao_items.csv").open(encoding="utf-8", newline="") as file:
        items = [Item(**row) for row in csv.DictReader(file)]
    return {_key(name): item for item in items for name in (item.item_code, *item.names.split("|"))}
