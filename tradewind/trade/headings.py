"""Carrying tonnes from the codes that a source reports to the commodities of a study."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import polars as pl

from tradewind import hs
from tradewind.coverage import Coverage
from tradewind.frames import sums_by, total
from tradewind.tables.trade import NET_EXPORTS, WORLD_TRADE
from tradewind.trade.flows import yearly_mean

_RULES = {
    "part": ("codes summed to a heading", "The figures for these codes stand for the whole heading."),
    "by trade": (
        "heading divided by trade",
        "The figure is for several codes, and divided by their trade.",
    ),
    "equally": (
        "heading divided equally",
        "No trade under the heading is known, so the study's commodities share its figure equally.",
    ),
}


class Pattern(NamedTuple):
    """The yearly means of trade by which a volume for several codes is divided."""

    world: Mapping[str, float] = {}
    net_exports: pl.DataFrame = NET_EXPORTS.empty().drop("year")


def world_trade_of(flows: pl.DataFrame, source: str) -> pl.DataFrame:
    summed = sums_by(flows.drop_nulls("tonnes"), ["hs", "year"], "tonnes")
    return WORLD_TRADE.conform(summed.with_columns(source=pl.lit(source)))


def world_tonnes(world_trade: pl.DataFrame) -> dict[str, float]:
    """Yearly tonnes of each of the finest codes, by the source that has most."""
    yearly = world_trade.group_by("hs", "source").agg(total("tonnes") / pl.len())
    tonnes = dict(yearly.group_by("hs").agg(pl.col("tonnes").max()).sort("hs").iter_rows())
    headings = {heading for code in tonnes for heading in hs.headings_of(code)[1:]}
    return {code: amount for code, amount in tonnes.items() if code not in headings}


def trade_pattern(world_trade: pl.DataFrame, net_exports: pl.DataFrame, years: pl.DataFrame) -> Pattern:
    return Pattern(world_tonnes(world_trade), yearly_mean(net_exports, years, ["hs", "country"], "tonnes"))


def less_their_parts(rows: pl.DataFrame, key: list[str], amounts: list[str]) -> pl.DataFrame:
    """Where rows give a heading and also codes under it, the heading's row keeps only the rest.

    The rest is negative if the parts exceed their heading.
    """
    codes = set(rows["scope"].unique())
    pairs = [(code, code[:n]) for code in codes for n in (2, 4, 6, 8) if n < len(code) and code[:n] in codes]
    if not pairs:
        return rows
    above = pl.DataFrame(pairs, ["scope", "heading"], orient="row")
    parts = (
        rows.join(above, on="scope")
        .join(rows.select(*key, heading="scope"), on=[*key, "heading"], how="semi", nulls_equal=True)
        .filter(pl.col("heading") == pl.col("heading").max().over(*key, "scope"))
        .group_by(*key, "heading")
        .agg(*(total(name).alias(f"parts_{name}") for name in amounts), but=pl.col("scope").sort())
        .rename({"heading": "scope"})
    )
    joined = rows.join(parts, on=[*key, "scope"], how="left", nulls_equal=True, maintain_order="left")
    rests = {name: pl.col(name) - pl.col(f"parts_{name}").fill_null(0) for name in amounts}
    return joined.with_columns(
        *(
            pl.when(rest.abs() < 1e-9 * pl.col(name)).then(0.0).otherwise(rest).alias(name)
            for name, rest in rests.items()
        ),
        scope=pl.concat_str("scope", pl.col("but").list.join(" -"), separator=" -", ignore_nulls=True),
    ).select(rows.columns)


def with_shares(rows: pl.DataFrame, commodities: Collection[str], world: Mapping[str, float]) -> pl.DataFrame:
    """Each row once for every commodity that its `scope` reaches, with the columns of `hs.Reach`."""
    return rows.join(hs.reach(rows["scope"].unique(), commodities, world), on="scope", maintain_order="left")


def divided_volumes(volumes: pl.DataFrame, commodities: Collection[str], pattern: Pattern) -> pl.DataFrame:
    """R_c = N_c + (R - sum of N) s_c: a code gets its net exports, and of the rest its share of world trade.

    If R is below the sum of N, it is divided as N is. `volumes` has one row for a scope, country and year.
    """
    exports = pattern.net_exports.select("hs", "country", N="tonnes")
    rows = with_shares(volumes, commodities, pattern.world).join(exports, on=["hs", "country"], how="left")
    volume, own = pl.col("tonnes"), pl.col("N").fill_null(0)
    exported = (own * pl.col("outermost")).sort().sum().over("scope", "country", "year")
    return rows.with_columns(
        tonnes=pl.when(pl.col("rule").is_in(["same", "part"])).then(volume)
        .when(volume < exported).then(volume * own / exported)
        .otherwise(own + (volume - exported) * pl.col("share"))
    )  # fmt: skip


def count_rules(rows: pl.DataFrame, source: str, coverage: Coverage) -> None:
    subject = pl.format("{}: {} to {}", pl.lit(source), "item", "hs")
    for rule, (topic, reason) in _RULES.items():
        coverage.add(topic, reason, rows.filter(rule=rule).select(subject=subject, amount="tonnes"), "t")
