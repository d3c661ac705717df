"""Putting impacts on the map, where `RoW` and regions are spread over the countries that they stand for."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.lca.contributions import NO_PLACE, summed
from tradewind.places import country_part
from tradewind.places.geography import ROW, Geography
from tradewind.places.sizes import country_sizes
from tradewind.report.maps import WorldMap, is_on_map, scale_of_parts
from tradewind.report.text import number


@dataclass(frozen=True)
class Whereabouts:
    """The three parts add up to the score."""

    located: dict[str, float]
    """By country, what is emitted in it."""
    spread: dict[str, float]
    """By country, its part of what is emitted in wider places."""
    unplaced: dict[str, float]
    """By place, what belongs to no country, as `GLO` does."""

    @property
    def map(self) -> WorldMap:
        values = {c: self.located.get(c, 0) + self.spread.get(c, 0) for c in self.located | self.spread}
        hatched = {c for c, part in self.spread.items() if abs(part) > abs(self.located.get(c, 0))}
        remarks = {c: f"of which {number(part)} from wider places" for c, part in self.spread.items()}
        # A sliver of RoW would put a dot on every island.
        scale = scale_of_parts(values.values())
        least = next((limit for limit in scale.limits if limit > 0), 0)
        shown = {c: value for c, value in values.items() if c in self.located or abs(value) >= least / 10}
        return WorldMap(shown, scale, hatched, remarks)

    def share(self, part: float) -> float:
        """Credits count by their size."""
        sizes = (abs(v) for values in (self.located, self.spread, self.unplaced) for v in values.values())
        return abs(part) / (sum(sizes) or 1)


class Spreading:
    """A region stands for its countries, and `RoW` for those that have no data set of the same activity.

    They share it by their output of the product where the store knows that, and else by population.
    """

    def __init__(self, processes: pl.DataFrame, production: pl.DataFrame, geography: Geography) -> None:
        sizes = country_sizes().filter(pl.col("country").map_elements(is_on_map, pl.Boolean))
        self._countries, self._geography = sizes["country"].to_list(), geography
        self._population = sizes["population"].to_numpy()
        self._around = [{country, *geography.regions.get(country, ())} for country in self._countries]
        rest = processes.filter(location=ROW)
        self._rows = np.full(processes.height + 1, -1)  # a model's own emissions have the last key
        self._rows[rest["process_key"].to_numpy()] = np.arange(rest.height)
        self._shares = self._shares_of_rest(rest.with_row_index("row"), processes, production)

    def of(self, impacts: pl.DataFrame) -> Whereabouts:
        """`impacts` has the `process_key`, `location` and `score` of emissions."""
        in_rest = impacts.filter(location=ROW)
        rows = self._rows[in_rest["process_key"].to_numpy()]
        scores = np.bincount(rows + 1, in_rest["score"].to_numpy(), len(self._shares) + 1)
        spread = scores[0] * self._population / self._population.sum() + scores[1:] @ self._shares
        located: dict[str, float] = {}
        unplaced: dict[str, float] = {}
        for location, score in summed(impacts, ["location"]).fill_null(NO_PLACE).iter_rows():
            if is_on_map(country := self._country(location)):
                located[country] = located.get(country, 0) + score
            elif (people := self._members(location) * self._population).any():
                spread += score * people / people.sum()
            elif location != ROW:
                unplaced[location] = score
        parts = zip(self._countries, spread.tolist(), strict=True)
        return Whereabouts(located, {country: part for country, part in parts if part}, unplaced)

    def _country(self, location: str) -> str:
        return country_part(location) or self._geography.country_of(location) or location

    def _members(self, location: str) -> NDArray[np.bool_]:
        place = self._country(location)
        return np.array([place in around for around in self._around])

    def _shares_of_rest(
        self, rest: pl.DataFrame, processes: pl.DataFrame, production: pl.DataFrame
    ) -> NDArray[np.float64]:
        """A row for each process in `RoW`, and a column for each country."""
        activity = ["name", "product", "kind"]
        siblings = rest.select("row", *activity).join(processes.select(*activity, "location"), on=activity)
        places = siblings["location"].unique().to_list()
        has_place = np.zeros((rest.height, len(places)), np.float32)
        has_place[siblings["row"], siblings["location"].cast(pl.Enum(places)).to_physical()] = 1
        members = np.array([self._members(place) for place in places], np.float32)
        is_left = has_place @ members.reshape(len(places), len(self._countries)) == 0
        columns = pl.DataFrame({"country": self._countries}).with_row_index("column")
        made = rest.select("row", "hs").join(production.join(columns, on="country"), on="hs")
        output = np.zeros(is_left.shape)
        output[made["row"], made["column"]] = made["tonnes"]
        weights = np.broadcast_to(self._population, is_left.shape)
        for better in (is_left * self._population, is_left * output):
            weights = np.where(better.any(axis=1, keepdims=True), better, weights)
        return weights / weights.sum(axis=1, keepdims=True)
