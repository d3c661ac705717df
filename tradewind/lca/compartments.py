"""Compartments, in the spellings of ecoinvent, openLCA and the ILCD."""

import polars as pl

_MEDIA = {
    "resource": r"resource|^raw|^land",
    "air": r"\bair\b",
    "water": r"\bwater\b",
    "soil": r"\b(soil|ground)\b",
}


def compartment_key() -> pl.Expr:
    """`Air/unspecified`, `emission::air`, `Emission to air` and `air` are one compartment."""
    parts = pl.col("compartment").str.to_lowercase().str.replace_all(r"\s*(::|/|\|)\s*", "::")
    return parts.str.replace(r"(::unspecified|::)$", "").str.replace(r"^emission(::|s? to )", "")


def lineage(key: str) -> list[str]:
    """A compartment, its parent, and so on."""
    parts = key.split("::")
    return ["::".join(parts[:end]) for end in range(len(parts), 0, -1)]


def medium() -> pl.Expr:
    """`air`, `water`, `soil` or `resource`; null if the compartment does not say."""
    key = compartment_key()
    return pl.coalesce(
        pl.when(text.str.contains(pattern)).then(pl.lit(name))
        for text in (key.str.replace("::.*", ""), key)
        for name, pattern in _MEDIA.items()
    )
