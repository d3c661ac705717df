"""What a study loses when its codes and its trade data do not fit each other."""

import polars as pl

from tradewind.coverage import Coverage

_NAMED = 5


def count_lost(lost: pl.DataFrame, release: str, expected: str | None, coverage: Coverage) -> str | None:
    """Count the products whose code a release of the revision `release` lacks, and give the warning."""
    differs = expected not in (None, release)
    if differs:
        topic = "HS revision differs"
        cause = f"The study's HS codes are of {expected}, but its BACI release is of {release}."
        advice = "Get the release that fits with `tradewind fetch baci --study`, or set trade.hs_revision."
    elif lost.height:
        topic = "code not in the release"
        cause = f"The BACI release, of {release}, has no trade under some of the study's HS codes."
        advice = (
            "They may be of another HS revision: correct them, or see trade.newer_baci and trade.hs_revision."
        )
    else:
        return None
    if lost.is_empty():
        effect = "It has every code in use, but a code may cover other goods there."
        coverage.add_one(topic, f"{cause} {effect}", release)
        return f"{cause} {effect} {advice}"
    coverage.add(topic, f"{cause} This product gets no trade markets.", lost.select(subject="product"))
    named = "; ".join(f"{product} ({hs})" for product, hs in lost.select("product", "hs").head(_NAMED).rows())
    more = f"; and {lost.height - _NAMED:,} more in the table lost_products" if lost.height > _NAMED else ""
    return f"{cause} These products get no trade markets: {named}{more}. {advice}"
