"""Study keys that steer the copying of processes."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from .national import CropSettings, RouteFile
from .section import ONE_OR_MORE, ExistingPath, Section


class RegionalizeSettings(Section):
    cutoff: Annotated[float, Field(gt=0, le=1)] = 0.99
    """Share of world production, and of consumption, that the named countries must pass."""
    commodities: ExistingPath | None = None
    """Product-to-HS table (CSV or JSON); by default the profile's."""
    non_traded: Literal["profile", "computed"] | tuple[str, ...] = "profile"
    """Non-traded products to copy: the profile's, those that matter in the scores, or a list of names."""
    non_traded_threshold: Annotated[float, Field(gt=0, le=1)] = 0.003
    """For `"computed"`: the mean share of a score that a product must reach."""
    non_traded_categories: tuple[str, ...] = ()
    """For `"computed"`: the categories to judge by, best damage indicators; by default all."""
    route_shares: Literal["nearest", "global", "all-markets"] = "nearest"
    """Route shares of each country's own or nearest market, of the global one, or added over all markets."""
    national_routes: Annotated[tuple[RouteFile, ...], ONE_OR_MORE] = ()
    """Tables of `product`, `name`, `location` and `share`, or Global Energy Monitor's steel tracker.
    The first that lists a product and a country counts."""
    adjustments: Annotated[tuple[ExistingPath, ...], ONE_OR_MORE] = ()
    """Tables of `product`, `location`, `exchange` and `factor`, which scale a country's exchanges."""
    crops: CropSettings | None = None
    """Statistics from which such factors are built for crops: a table of the keys below."""
    adjustment_limit: Annotated[float, Field(ge=1, allow_inf_nan=False)] = 20.0
    """No exchange is multiplied or divided by more than this."""
    mixes_for: Literal["every-use", "traded-copies"] = "every-use"
    """Make a technology mix wherever it is used, or as Regioinvent does, only where a traded copy uses it."""
    regions: Literal["listed-and-map", "listed"] = "listed-and-map"
    """Whether the map adds to a profile's regions. Not by default if both keys above are Regioinvent's."""

    @model_validator(mode="before")
    @classmethod
    def _as_published(cls, keys: Any) -> Any:
        """Such a study may be older than `regions`, and means Regioinvent's rules."""
        published = {"route_shares": "all-markets", "mixes_for": "traded-copies"}
        return (
            {"regions": "listed"} | keys
            if isinstance(keys, dict) and published.items() <= keys.items()
            else keys
        )
