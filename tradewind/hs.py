"""Codes of the Harmonized System."""

import re
from collections.abc import Iterable

import polars as pl

_CODE = re.compile(r"\d\d(\d\d([0-9A-Z]{2})?)?")


def normal_hs(text: str) -> str | None:
    """`7601.10` is `760110`, and `10121` is `010121`, whose zero a spreadsheet dropped."""
    code = re.sub(r"[.\s']", "", text).upper()
    code = code.zfill(len(code) + len(code) % 2)
    return code if _CODE.fullmatch(code) else None


def commodities_of(codes: Iterable[str], commodities: Iterable[str]) -> pl.DataFrame:
    """The commodities (`hs`) that each `code`, as written, counts towards: itself and its headings."""
    wanted = set(commodities)
    normal = ((code, normal_hs(code) or "") for code in codes)
    rows = [(code, hs) for code, full in normal for hs in sorted({full[:2], full[:4], full}) if hs in wanted]
    return pl.DataFrame(rows, {"code": pl.String, "hs": pl.String}, orient="row")
