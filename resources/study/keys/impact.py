"""Study keys that choose impact assessment methods."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import ValidationInfo, model_validator

from .section import ONE_OR_MORE, ExistingPath, Section, beside_file

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xls", ".ods", ".parquet", ".json")
FactorColumn = Literal[
    "method", "category", "unit", "flow_id", "flow", "compartment", "location", "factor", "flow_unit"
]


class Method(Section):
    name: str | None = None
    """`"EF 3.1"`, `"IMPACT World+"`, `"ReCiPe 2016"`, or a method that the project or package holds."""
    path: ExistingPath | None = None
    """Or a table of factors, or an openLCA JSON-LD package of methods."""
    categories: Annotated[tuple[str, ...], ONE_OR_MORE] = ()
    """Keep only these categories."""
    method: str | None = None
    """The method's name, for a package of several or a table without that column; by default the file's."""
    category: str | None = None
    """The category, for a table without that column."""
    unit: str | None = None
    """The unit of its scores, for a table without that column."""
    flow_unit: str | None = None
    """The unit of flow that all its factors are per, for a table without that column."""
    columns: dict[FactorColumn, str] = {}  # noqa: RUF012 (pydantic copies defaults)
    """The table's own headings, as in `{ factor = "gwp100" }`."""
    where: dict[str, str] = {}  # noqa: RUF012
    """Keep only rows with these values, as in `{ report = "AR6" }`."""
    crosswalk: ExistingPath | None = None
    """A table that gives the method's `flow` and `compartment` for each `flow_id` of the inventory."""
    parent_compartments: bool = False
    """Give a flow that has no factor in its sub-compartment that of the nearest parent, such as `air`."""
    namespace: str | None = None
    """For a method that a Brightway project holds several times: the first part of its name."""

    @model_validator(mode="before")
    @classmethod
    def _name_or_path(cls, value: Any, info: ValidationInfo) -> Any:
        if not isinstance(value, str):
            return value
        is_file = Path(value).suffix.lower() in _TABLE_SUFFIXES or beside_file(value, info).is_file()
        return {"path" if is_file else "name": value}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.name is None) == (self.path is None):
            raise ValueError("give either a name or a path")
        return self


class ImpactSettings(Section):
    methods: Annotated[tuple[Method, ...], ONE_OR_MORE] = ()
    """Method names or factor files. An entry may also be a table of the keys below."""
