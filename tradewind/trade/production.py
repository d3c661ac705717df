"""Production: P = N + D, net exports plus what the country makes for itself."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import total
from tradewind.tables.trade import PRODUCTION
from tradewind.trade import model
from tradewind.trade.errors import with_ranges
from tradewind.trade.flows import yearly_mean

_PRODUCER = ["hs", "country"]
_NEGLIGIBLE = 0.001
_PRIOR, _NOISE = 0.3, 4.0


def estimate_production(
    net_exports: pl.DataFrame,
    years: pl.DataFrame,
    reported: pl.DataFrame,
    ratios: pl.DataFrame,
    coverage: Coverage,
    *,
    capped: bool = False,
    modelled: pl.DataFrame | None = None,
) -> pl.DataFrame:
    """D = max(R - N, 0) with a reported volume R; else N r / (1 - r) with a ratio r; else `modelled`.

    If `capped`, statistics overrule trade: N is at most R, and 0 where a complete source lists no output.
    """
    exports = yearly_mean(net_exports, years, _PRODUCER, "tonnes").rename({"tonnes": "N"})
    volumes = _mean_volumes(reported.join(years, on="hs", how="semi"), years, coverage)
    census = reported.filter("complete").sort("rank").group_by("hs").agg(census=pl.col("source").first())
    if modelled is None:
        modelled = exports.clear().rename({"N": "modelled"})
    r = pl.col("ratio")
    rule = (
        pl.when(pl.col("R").is_not_null()).then(pl.lit("reported"))
        .when(pl.col("census").is_not_null()).then(pl.lit("unlisted"))
        .when(r.is_null(), pl.col("modelled").is_not_null()).then(pl.lit("model"))
        .when(r.is_null()).then(pl.lit("nothing"))
        .when(r > 1 - _NEGLIGIBLE).then(pl.lit("all domestic"))
        .otherwise(pl.lit("ratio"))
    )  # fmt: skip
    domestic = (
        pl.when(rule="reported").then((pl.col("R") - pl.col("N")).clip(lower_bound=0))
        .when(r >= _NEGLIGIBLE, rule="ratio").then(pl.col("N") * r / (1 - r))
        .when(rule="model").then(pl.col("modelled") * _anchor())
        .otherwise(0.0)
    )  # fmt: skip
    source = (
        pl.when(rule="reported").then("reported: " + pl.col("reported_in"))
        .when(rule="unlisted").then("net exports only: not listed in " + pl.col("census"))
        .when(rule="ratio").then("ratio: " + pl.col("source"))
        .when(rule="model").then(pl.lit("model: from trade and the country's size"))
        .when(rule="all domestic").then("net exports only: a ratio of 100% in " + pl.col("source"))
        .otherwise(pl.lit("net exports only: no volume or ratio"))
    )  # fmt: skip
    producers = (
        exports.join(volumes, on=_PRODUCER, how="full", coalesce=True)
        .join(modelled, on=_PRODUCER, how="full", coalesce=True)
        .join(census, on="hs", how="left")
        .join(ratios, on=_PRODUCER, how="left")
        .with_columns(pl.col("N").fill_null(0), rule=rule)
        .with_columns(
            domestic_tonnes=domestic,
            net_exports_tonnes="N",
            source=source,
            estimated=pl.col("rule") != "reported",
        )
    )
    _count_fallbacks(producers, coverage)
    _count_contradictions(producers, coverage, capped=capped)
    if capped:
        most = pl.when(rule="unlisted").then(0.0).otherwise("R")
        producers = producers.with_columns(net_exports_tonnes=pl.min_horizontal("N", most))
    return PRODUCTION.conform(with_ranges(_positive(producers), model.fitted()["errors"]))


def _anchor() -> pl.Expr:
    """The factor on the model's figures, from how far off it is for the countries that report.

    A prior keeps a few small producers from setting the world's scale. A small gap is heeded less than a
    large one, because sources tend to list the largest producers, which the model most underrates.
    """
    reports = pl.col("R").is_not_null() & pl.col("modelled").is_not_null()
    prior = _PRIOR * total("modelled")
    reported = (pl.col("R") - pl.col("N")).clip(lower_bound=0).filter(reports).sort().sum()
    expected = pl.col("modelled").filter(reports).sort().sum()
    gap = ((reported + prior) / (expected + prior)).log().fill_nan(0)
    return (gap * gap.abs() / (gap.abs() + _NOISE)).exp().over("hs")


def prepared_production(prepared: pl.DataFrame, years: pl.DataFrame) -> pl.DataFrame:
    means = yearly_mean(prepared, years, _PRODUCER, "net_exports_tonnes", "domestic_tonnes")
    sources = prepared.group_by(_PRODUCER).agg(pl.col("source").max())
    source = pl.col("source").fill_null("net exports only")
    estimated = ~source.str.contains("(?i)faostat|usgs|bgs|oica|world ?steel|world mining|prodcom")
    return _positive(
        means.join(sources, on=_PRODUCER).with_columns(source="trade_data.db: " + source, estimated=estimated)
    )


def _positive(producers: pl.DataFrame) -> pl.DataFrame:
    summed = producers.with_columns(tonnes=pl.col("net_exports_tonnes") + pl.col("domestic_tonnes"))
    return PRODUCTION.conform(summed.filter(pl.col("tonnes") > 0))


def _mean_volumes(reported: pl.DataFrame, years: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """Over the trade's years that the source covers; if it covers none, its nearest year."""
    source = ["hs", "rank"]
    distance = (
        reported.select(*source, "year").unique().join(years.select("hs", traded="year"), on="hs")
        .group_by(*source, "year").agg(distance=(pl.col("year") - pl.col("traded")).abs().min().fill_null(0))
        .filter(pl.col("distance") == pl.col("distance").min().over(source))
        .with_columns(covered=pl.len().over(source))
    )  # fmt: skip
    used = reported.join(distance, on=[*source, "year"], nulls_equal=True)
    coverage.add(
        "volume of another year",
        "The source has none of the trade's years, so its nearest year stands for them.",
        used.filter(pl.col("distance") > 0).select(subject="hs"),
    )
    # A complete source that skips a year reports 0 for it; any other just has no figure.
    divisor = pl.when(pl.col("complete").first()).then(pl.col("covered").first()).otherwise(pl.len())
    means = used.group_by(*source, "country").agg(
        R=total("tonnes") / divisor, reported_in=pl.col("source").first()
    )
    return means.filter(pl.col("rank") == pl.col("rank").min().over(_PRODUCER)).drop("rank")


def _count_fallbacks(producers: pl.DataFrame, coverage: Coverage) -> None:
    modelled = producers.filter(rule="model").select(subject="hs", amount="domestic_tonnes")
    untested = [hs for hs in modelled["subject"].unique() if model.family(hs) == "other"]
    reason = "With neither a volume nor a ratio, domestic use is estimated from trade and the country's size."
    coverage.add("production modelled", reason, modelled, "t")
    reason = (
        "The model and its errors were measured on farm goods, minerals and metals, and not on such goods."
    )
    coverage.add("production model untested", reason, modelled.filter(pl.col("subject").is_in(untested)), "t")
    rule, ratio = pl.col("rule"), pl.col("ratio")
    cases = {
        "ratio of 100%": (
            rule == "all domestic",
            "Exports say nothing of output at this ratio; domestic use is 0.",
        ),
        "ratio set to 0": ((rule == "ratio") & (ratio < _NEGLIGIBLE) & (ratio != 0), "It was below 0.1%."),
        "domestic use unknown": (
            rule == "nothing",
            "With neither a volume nor a ratio, production is the net exports.",
        ),
    }
    for topic, (condition, reason) in cases.items():
        coverage.add(
            topic, reason, producers.filter(condition).select(subject="hs", amount="N"), "t of net exports"
        )


def _count_contradictions(producers: pl.DataFrame, coverage: Coverage, *, capped: bool) -> None:
    excess = producers.with_columns(subject="hs", amount=pl.col("N") - pl.col("R").fill_null(0))
    excess = excess.filter(pl.col("amount") > 1e-9 * pl.col("N"))
    above, unlisted = (excess.filter(rule=rule) for rule in ("reported", "unlisted"))
    outcome = "the reported volume stands" if capped else "production is raised to the net exports"
    coverage.add(
        "net exports above reported volume", f"Trade and statistics disagree; {outcome}.", above, "t"
    )
    outcome = "it is a hub that makes none" if capped else "production is the net exports"
    reason = f"A complete source does not list it, so {outcome}."
    coverage.add("exporter not in reported volumes", reason, unlisted, "t of net exports")
