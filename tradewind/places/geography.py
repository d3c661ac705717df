"""Which places lie within which, and which of several processes is nearest to a place."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl

ROW, GLOBAL = "RoW", "GLO"
# Short of 1, so that a country is in its continent in spite of its far islands.
_MOSTLY = 0.9
_WHOLLY = 0.999


@dataclass(frozen=True)
class Geography:
    regions: Mapping[str, Sequence[str]]
    """For each place, the regions that contain it, smallest first."""
    countries: Mapping[str, str]
    """For each country or part of one, its ISO2 code."""

    @classmethod
    def of_faces(
        cls,
        faces: Mapping[str, Sequence[int]],
        face_areas: Mapping[int, float],
        memberships: Mapping[str, Sequence[str]] | None = None,
        *,
        with_map: bool = True,
    ) -> Self:
        """From places as sets of map faces. `memberships` adds to the map's regions, or replaces them."""
        places = sorted(faces)
        covers = np.zeros((len(places), max(face_areas) + 1))
        for row, place in enumerate(places):
            covers[row, list(faces[place])] = 1
        overlap = (covers * [face_areas.get(face, 0) for face in range(covers.shape[1])]) @ covers.T
        area = dict(zip(places, overlap.diagonal().round(), strict=True))

        def containers(part: float) -> dict[str, list[str]]:
            within = overlap >= part * overlap.diagonal()[:, None]
            rows = zip(places, within, strict=True)
            return {place: [places[i] for i in row.nonzero()[0]] for place, row in rows if area[place] > 0}

        around = containers(_MOSTLY)
        countries = {p: code for p, found in containers(_WHOLLY).items() for code in found if len(code) == 2}
        countries |= {place: place for place in (*places, *(memberships or ())) if len(place) == 2}
        around = {place: set(found) - set(countries) for place, found in around.items()}
        for country, listed in (memberships or {}).items():
            mapped = around.get(country, set()) if with_map else set()
            around[country] = mapped | {r for r in listed if countries.get(r) != country}
            for region in set(listed) - set(faces):
                area[region] = area.get(region, 0) + area.get(country, 0)
        regions = {
            place: sorted(found - {place, GLOBAL}, key=lambda region: (area[region], region))
            for place, found in around.items()
        }
        return cls(regions, countries)

    def with_regions(self, members: Mapping[str, Sequence[str]]) -> Self:
        """These regions go before all others. One with a country's code, as IMAGE's `ME`, is no country."""
        regions = dict(self.regions)
        for region, countries in members.items():
            regions |= {c: [region, *(r for r in regions.get(c, ()) if r != region)] for c in countries}
        return type(self)(regions, {place: c for place, c in self.countries.items() if c not in members})

    def country_of(self, location: str) -> str | None:
        return self.countries.get(location) or self.countries.get(location.partition("-")[0])

    def country(self, locations: pl.Series) -> pl.Series:
        known = {location: self.country_of(location) for location in locations.unique()}
        return locations.replace_strict(known, default=None, return_dtype=pl.String).alias("country")

    def ladder(self, locations: Iterable[str], fallback: Sequence[str] = ()) -> pl.DataFrame:
        """For each `location`, the `candidate` places that may stand for it, with their `rank` and `rule`."""
        rungs = []
        for location in locations:
            country = self.country_of(location)
            regions = self.regions.get(country or location, ())
            steps = [(location, "own")] if location not in fallback else [(location, location)]
            steps += [(country, "country")] * (country is not None)
            steps += [(region, "region") for region in regions] + [(place, place) for place in fallback]
            rungs += [(location, place, rank, rule) for rank, (place, rule) in enumerate(steps)]
        schema = {"location": pl.String, "candidate": pl.String, "rank": pl.Int32, "rule": pl.String}
        ladder = pl.DataFrame(rungs, schema=schema, orient="row")
        return ladder.unique(["location", "candidate"], keep="first", maintain_order=True)

    def nearest(
        self,
        wanted: pl.DataFrame,
        candidates: pl.DataFrame,
        on: Sequence[str],
        fallback: Sequence[str] = (ROW, GLOBAL),
    ) -> pl.DataFrame:
        """Add to each distinct `wanted` row the nearest process that agrees with it `on` these columns.

        Adds `template_id` and `template_rule`. The earlier candidate wins a tie, and is also the `fallback`
        where none is near. A row without any candidate is left out.
        """
        options = candidates.select(*on, candidate="location", template_id="process_id").with_row_index(
            "order"
        )
        ladder = self.ladder(wanted["location"].unique(), fallback)
        return (
            wanted.unique()
            .with_row_index("request")
            .join(options, on=on)
            .join(ladder, on=["location", "candidate"], how="left")
            .sort("request", "rank", "order", nulls_last=True)
            .filter(pl.col("request").is_first_distinct())
            .select(*wanted.columns, "template_id", template_rule=pl.col("rule").fill_null("fallback"))
        )
