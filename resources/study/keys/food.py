"""Study keys for food products and diets."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from .section import ExistingPath, Section, StudyPath


class FoodSettings(Section):
    ingredients: ExistingPath | None = None
    """A folder with Agribalyse, Ciqual, the taxonomy and any link tables; or a table in PEFAP's format."""
    method: str | None = None
    """The impact method of that table. For Agribalyse, by default `EF 3.1`."""
    declared: ExistingPath | None = None
    """Products from whose declared percentages the usual share of each ingredient is learnt."""
    origins: ExistingPath | None = None
    """A table of `ingredient`, `product` and `kg_per_kg` that ties ingredients to the inventory."""
    products: StudyPath = Field(Path("products"), validate_default=True)
    """A file of Open Food Facts products to estimate, or a folder of such files."""
    shard_size: int = Field(default=20_000, ge=1)
    """Products in one partition."""
    country: str | None = None
    """The country of sale; by default each product's own, if it has only one."""
    constraints: Literal["soft", "hard"] = "soft"
    """Whether nutrition weighs recipes, or rules them out as in PEFAP."""
    seed: int = Field(default=0, ge=0)
    """Seed of the recipes drawn."""
    diets: StudyPath = Field(Path("diets"), validate_default=True)
    """Each CSV file or workbook in it is a weekly diet, named after the file."""
    diet_factors: ExistingPath | None = None
    """Replaces the factors of the food groups."""
