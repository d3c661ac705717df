"""Study keys for trade and production data."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat, model_validator

from tradewind.hs import Revision, normal_hs, why_no_code

from .section import ONE_OR_MORE, ExistingPath, Section


def _code(text: str) -> str:
    if (code := normal_hs(text)) is None:
        raise ValueError(why_no_code(text))
    return code


Hs = Annotated[str, BeforeValidator(str), AfterValidator(_code)]


class Conversion(Section):
    hs: Hs
    """The commodity. Several names may add up to one."""
    factor: PositiveFloat | None = None
    """Gross tonnes for a tonne of the source's, or for its unit if that is no mass."""

    @model_validator(mode="before")
    @classmethod
    def _bare_code(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"hs": value}


class DataFile(Section):
    path: ExistingPath
    """The file. An entry may be this path alone."""
    commodities: dict[str, Conversion] | None = None
    """For a file with names and no HS codes: the code, or a table of `hs` and `factor`, for each name.
    FAOSTAT's items also answer to their item code, their CPC code and their names in other editions."""

    @model_validator(mode="before")
    @classmethod
    def _bare_path(cls, value: Any) -> Any:
        return value if isinstance(value, dict) else {"path": value}


class VolumeFile(DataFile):
    complete: bool | None = None
    """It lists every producer, so other countries only pass goods on. By default only FAOSTAT is."""


class TradeSettings(Section):
    baci: ExistingPath | None = None
    """Folder or zip, as CEPII ships it."""
    years: Annotated[tuple[int, ...], ONE_OR_MORE] | None = None
    """Years to average; by default the last five there."""
    hs_revision: Revision | None = None
    """The HS revision of the commodity table, such as `HS17`; by default the profile's."""
    newer_baci: ExistingPath | None = None
    """A second release, in a newer HS revision, for `newer_codes`."""
    newer_codes: Annotated[tuple[Hs, ...], ONE_OR_MORE] = (
        "290341", "290343", "290349", "441881", "441882", "441883", "854142", "854143", "854159",
    )  # fmt: skip
    """Commodities that exist only in the newer revision, and are averaged over its years."""
    tables: Annotated[tuple[DataFile, ...], ONE_OR_MORE] = ()
    """Plain tables of bilateral trade. Their commodities are not taken from BACI."""
    regioinvent_db: ExistingPath | None = None
    """Instead of BACI: Regioinvent's prepared `trade_data.db`."""
    screening: bool = True
    """Impute missing quantities, and replace absurd ones, from their values."""
    reexports: Literal["top-exporters", "trace"] = "trace"
    """How goods that only pass through a country are given back to their producers. `top-exporters` is the
    published rule, by which an origin can supply more than it makes; `regioinvent_db` has it built in."""
    least_traced_share: Annotated[float, Field(ge=0, lt=1)] | None = None
    """Traced origins under this share of a consumer's supply are summed as RoW. By default 0.001 in a study
    of over 100 commodities, and otherwise 0."""

    @model_validator(mode="before")
    @classmethod
    def _prepared_trade_is_not_traced(cls, keys: Any) -> Any:
        prepared = isinstance(keys, dict) and keys.get("regioinvent_db")
        return {"reexports": "top-exporters", **keys} if prepared else keys

    @model_validator(mode="after")
    def _one_kind_of_source(self) -> Self:
        if self.regioinvent_db and (self.baci or self.tables):
            raise ValueError(
                "give regioinvent_db or BACI and tables, not both (`--set trade.baci=` removes a key)"
            )
        if self.regioinvent_db and self.reexports == "trace":
            raise ValueError("the trade in regioinvent_db is already corrected, so it cannot be traced")
        if self.newer_baci and not self.baci:
            raise ValueError("newer_baci needs baci")
        return self


class ProductionSettings(Section):
    exiobase: ExistingPath | None = None
    """An EXIOBASE 3 archive (product by product), or a table of ratios."""
    exiobase_products: ExistingPath | None = None
    """A table or JSON object of EXIOBASE's product for each HS code or heading, over the built-in one."""
    reported: Annotated[tuple[VolumeFile, ...], ONE_OR_MORE] = ()
    """Files of real production volumes. The first that lists a country counts."""
    fallback: Literal["auto", "model", "net-exports"] = "auto"
    """For a country with neither a volume nor a ratio: the `model` of trade and size, or `net-exports` alone.
    `auto` takes the model for a commodity with at least 10 exporters and 10 importers."""
