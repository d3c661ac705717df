"""Links held against their foods' composition: refused if it is another food, scaled if it is wetter."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import polars as pl

from tradewind.food.drying import WET, fresh_per_kg
from tradewind.food.ingredient import Floats
from tradewind.food.linking import Link, Taxonomy
from tradewind.food.names import POWDER, form_of, state_of

_PARTS = ("water", "proteins", "fat", "carbohydrates", "fiber", "salt")
_OTHER_FOOD = 0.5
"""Share of the solids in which two foods differ, beyond which one cannot stand for the other."""
_WETTER = 1.6
_FEW_SOLIDS = 3.0


class Compositions:
    """Of Ciqual's foods, whose codes are also Agribalyse's, some with a suffix."""

    def __init__(self, contents: pl.DataFrame, taxonomy: Taxonomy) -> None:
        self._taxonomy = taxonomy
        self._by_code: dict[str, Floats] = {}
        for code, nutrient, value in contents.select("code", "nutrient", "value").iter_rows():
            if nutrient in _PARTS:
                parts = self._by_code.setdefault(code, np.full(len(_PARTS), np.nan))
                parts[_PARTS.index(nutrient)] = value
        self._mean = cache(self._mean_of)

    def fits(self, ingredient: str, link: Link) -> bool:
        """Against the food that the taxonomy names for the ingredient; true if it names none."""
        own, other = self._mean(tuple(self._taxonomy.codes.get(ingredient, ()))), self._mean(link.foods)
        if other is not None and other[0] > WET and ingredient.endswith(("-seed", "-seeds")):
            return "sprout" in ingredient  # a pumpkin seed is no pumpkin
        if own is None or other is None or min(own[1:].sum(), other[1:].sum()) < _FEW_SOLIDS:
            return True
        return np.abs(own[1:] / own[1:].sum() - other[1:] / other[1:].sum()).sum() / 2 < _OTHER_FOOD

    def in_its_state(self, links: Mapping[str, Link]) -> dict[str, Link]:
        """Dried apricots take as many fresh ones as their name implies."""
        return {name: _scaled(link, self._by_name(name, link)) for name, link in links.items()}

    def with_solids_of(self, priced: Mapping[str, Link], analysed: Mapping[str, Link]) -> dict[str, Link]:
        """An inferred food is scaled to the ingredient's own solids where Ciqual has them."""
        scaled = self.in_its_state(priced)
        for name, link in priced.items():
            if link.is_inferred and name in analysed and not analysed[name].is_inferred:
                own, other = self._mean(analysed[name].foods), self._mean(link.foods)
                if own is not None and other is not None and max(own[0], other[0]) < 100 - _FEW_SOLIDS:
                    ratio = analysed[name].scale * (100 - own[0]) / (100 - other[0])
                    scaled[name] = _scaled(link, 1.0 if 1 / _WETTER < ratio < _WETTER else ratio)
        return scaled

    def _by_name(self, ingredient: str, link: Link) -> float:
        state = state_of(ingredient) or (POWDER if form_of(ingredient) == "flour" else None)
        if state is None or (parts := self._mean(link.foods)) is None:
            return 1.0
        return fresh_per_kg(ingredient, state, parts[0], parts[1])

    def _mean_of(self, codes: tuple[str, ...]) -> Floats | None:
        found = [self._by_code.get(code.partition("_")[0]) for code in codes]
        known = [np.nan_to_num(parts) for parts in found if parts is not None and not np.isnan(parts[0])]
        return np.mean(known, axis=0) if known else None


def _scaled(link: Link, scale: float) -> Link:
    if scale == 1:
        return link
    return link._replace(scale=float(scale), rule=f"{link.rule}; {scale:.2g} kg of it a kg, by its solids")
