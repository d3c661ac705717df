"""A database's naming rules. Patterns are regular expressions, found anywhere unless anchored."""

from typing import Annotated, Literal

import polars as pl
from pydantic import AfterValidator, BaseModel, ConfigDict, NonNegativeFloat

from tradewind.hs import Revision


def _usable(pattern: str) -> str:
    try:
        pl.Series([""]).str.contains(pattern)
    except pl.exceptions.ComputeError:
        raise ValueError(f"{pattern!r} is not a valid regular expression") from None
    return pattern


Pattern = Annotated[str, AfterValidator(_usable)]


def matches(column: str, pattern: str | None) -> pl.Expr:
    return pl.col(column).str.contains(pattern) if pattern else pl.col(column).is_null()


class _Rules(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)


class Swap(_Rules):
    """An input that a national copy buys locally. The first swap that fits an input applies."""

    name: str
    """Recorded as the rule of each link that it makes."""
    products: Pattern
    """Products of the inputs to swap."""
    units: tuple[str, ...] = ()
    """Their units; any, if empty."""
    becomes: str | None = None
    """The product to buy instead: this text replaces what `products` matched, and may use `$1`."""
    suppliers: Pattern | None = None
    """Names of the processes to choose among; by default the markets."""
    take: Literal["market", "plants"] = "market"
    """The nearest market itself, or the country's plants within it."""
    fallback: tuple[str, ...] = ("RoW", "GLO")
    """Locations to try after the country and its regions."""


class Grids(_Rules):
    """National grids composed from generation shares and the database's own power plants."""

    shares: tuple[str, ...]
    """Tables of `country` (or `iso2`), `source` and `share`, or Our World in Data's JSON of TWh by source.
    The first file that has a country counts."""
    name: str
    """Name to give the grids."""
    product: str
    """Product to give them."""
    plants: dict[str, str]
    """The process, by name, that stands for each source. Other sources carry no burden, and are counted."""


class Profile(_Rules):
    extends: str | None = None
    """A built-in profile or a file; keys given here replace its keys."""
    ecoinvent_version: Literal["3.10", "3.11", "3.12"] | None = None
    """Whose flow names the built-in methods are matched by; by default the newest."""
    markets: Pattern | None = None
    """Names of markets and market groups."""
    not_routes: Pattern | None = None
    """Names of other processes that are no way of making their product."""
    freight_units: tuple[str, ...] = ()
    """Units of freight; only an input in one of them counts as freight."""
    freight_modes: dict[Literal["road", "rail", "sea", "pipeline"], Pattern] = {}
    """Products that stand for each mode, for freight by route."""
    keep_locations: tuple[str, ...] = ()
    """Countries whose originals are specific enough to be left as they are."""
    commodities: str | None = None
    """The default product-to-HS table."""
    hs_revision: Revision | None = None
    """The HS revision of its codes, such as `HS17`. A BACI release of another one is warned of."""
    exiobase_products: str | None = None
    """A table of EXIOBASE's product for each of those commodities."""
    non_traded: tuple[str, ...] | str = ()
    """Non-traded products to copy, or a JSON file that lists them."""
    water: Pattern | None = None
    """Water supplies. They are always copied, so that water is drawn in the country that returns it."""
    regions: str | None = None
    """A JSON file of the regions that contain each country; by default those of `constructive_geometries`."""
    route_shares: dict[str, dict[str, NonNegativeFloat]] = {}
    """By product, then by activity: shares that overrule the markets'. A route left out is not copied."""
    swaps: tuple[Swap, ...] = ()
    """Inputs that a national copy buys locally."""
    grids: Grids | None = None
    """For a database without foreign grids."""
