"""Study keys for national route shares and crop statistics."""

from typing import Annotated, Any, Literal

from pydantic import model_validator

from tradewind.regionalize.profile import Pattern

from .section import ONE_OR_MORE, ExistingPath, Section


class RouteFile(Section):
    path: ExistingPath
    """The file. An entry may be this path alone."""
    products: Annotated[tuple[str, ...], ONE_OR_MORE] = ()
    """For the steel tracker: the products; by default every carbon steel with a route of each furnace."""
    furnaces: dict[Literal["BOF", "EAF"], Pattern] = {}  # noqa: RUF012 (pydantic copies defaults)
    """For the steel tracker: patterns for the names of each furnace's routes, over the built-in ones."""

    @model_validator(mode="before")
    @classmethod
    def _bare_path(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"path": value}


class CropSettings(Section):
    yields: Annotated[tuple[ExistingPath, ...], ONE_OR_MORE]
    """FAOSTAT's crops and livestock products, or tables that together give `hectares` and `tonnes`."""
    fertiliser: ExistingPath | None = None
    """IFA's fertiliser use by crop."""
    blue_water: ExistingPath | None = None
    """A table of `item`, `country` and `blue_m3_per_t`."""
    products: dict[str, str] = {}  # noqa: RUF012
    """FAOSTAT's item for each product that has no HS code, or whose code stands for several items."""
    inputs: dict[Literal["field work", "nitrogen", "phosphorus", "potassium", "irrigation"], Pattern] = {}  # noqa: RUF012
    """Patterns for the inputs that follow each statistic, over the built-in ones."""
