"""A model's own emissions, which need a factor whether or not the inventory emits that flow in that place."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.lca.characterize import factor_matrix, locate_factors
from tradewind.places.geography import Geography


@dataclass(frozen=True)
class Foreground:
    """What one model emits itself. The arrays have a row for each emission and a column for each category."""

    name: str
    emissions: pl.DataFrame
    """`flow_id`, `location` and `amount`."""
    flows: pl.DataFrame
    """Those of its flows that the inventory does not have."""
    factors: NDArray[np.float64]
    defaults: NDArray[np.float64]

    @property
    def scores(self) -> NDArray[np.float64]:
        return self.emissions["amount"].to_numpy() @ self.factors

    @property
    def unlocated_scores(self) -> NDArray[np.float64]:
        return self.emissions["amount"].to_numpy() @ self.defaults


@dataclass(frozen=True)
class Emitted:
    """Each array has a row for each of `places`, and a column for each category."""

    places: pl.DataFrame
    """`match`, `flow_id` and `location`."""
    factors: NDArray[np.float64]
    defaults: NDArray[np.float64]
    """The factors that the emission would have without a place."""
    lacking: NDArray[np.bool_]
    gaps: NDArray[np.bool_]
    """The factor is lacking, although the category has one for a flow like this."""
    by_default: NDArray[np.bool_]
    """The category tells places apart for this flow, but has no factor for this one."""

    @classmethod
    def of(
        cls,
        matches: pl.DataFrame,
        factors: pl.DataFrame,
        gaps: pl.DataFrame | None,
        categories: int,
        geography: Geography,
    ) -> Self:
        """An older store lists no `gaps`, and every lacking factor then counts as one."""
        places = matches.filter(kind="flow").select("match", "location", flow_id="target")
        nowhere = places.with_columns(location=pl.lit(None, pl.String))
        located = locate_factors(pl.concat([places, nowhere]), factors, geography)

        def marked(listed: pl.DataFrame, chosen: pl.Expr) -> NDArray[np.bool_]:
            marks = located.with_columns(factor=chosen.cast(pl.Float64))
            return factor_matrix(places, listed.with_columns(factor=1.0), marks, categories) > 0

        lacking = ~marked(factors, pl.col("rule") != "none")
        is_gap = np.full_like(lacking, gaps is None)
        if gaps is not None:
            found = places.with_row_index("at").join(gaps, on="flow_id")
            is_gap[found["at"].to_numpy(), found["category_key"].to_numpy()] = True
        return cls(
            places,
            factor_matrix(places, factors, located, categories),
            factor_matrix(nowhere, factors, located, categories),
            lacking,
            lacking & is_gap,
            marked(factors.clear(), pl.col("rule") == "default"),
        )
