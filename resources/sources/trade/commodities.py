"""The table of the inventory's traded products."""

from pathlib import Path

import polars as pl

from tradewind.errors import InputError
from tradewind.hs import DEFAULT_REVISION
from tradewind.tables.trade import COMMODITIES

from ...files.tabular import Field
from ...study import Study
from ...study.profile import load_profile
from .baci.release import Release
from .columns import HS_ALIASES, hs_codes, read_pairs, refuse


def commodity_file(study: Study) -> Path | None:
    trade = study.trade
    if not (trade.baci or trade.tables or trade.regioinvent_db):
        return None
    if file := study.regionalize.commodities or load_profile(study).commodities:
        return Path(file)
    cause = f"the profile {study.inventory.profile!r} has no product-to-HS table, so name one here"
    raise InputError(study.file, cause, "regionalize.commodities")


def stated_revision(study: Study) -> str | None:
    """The HS revision that the study or its profile gives for its commodities."""
    return study.trade.hs_revision or load_profile(study).hs_revision


def working_revision(study: Study) -> str:
    """The revision in which FAOSTAT's items get their codes: that of the trade they are compared with."""
    if study.trade.baci:
        return Release.at(study.trade.baci).revision
    return stated_revision(study) or DEFAULT_REVISION


def read_commodities(path: Path | None) -> pl.DataFrame:
    if path is None:
        return COMMODITIES.empty()
    table = read_pairs(
        path, Field("product", aliases=("reference product",)), Field("hs", aliases=HS_ALIASES)
    )
    table = table.with_columns(hs_codes(path, table)).unique(
        ["product", "hs"], keep="first", maintain_order=True
    )
    refuse(path, table.filter(~pl.col("product").is_first_distinct()), "gives {product!r} a second commodity")
    return table
