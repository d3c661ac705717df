"""The published rule for re-exports, and the checks on supply by any rule."""

import polars as pl

from tradewind.checks import Verdict
from tradewind.coverage import Coverage
from tradewind.frames import share_of, sums_by
from tradewind.tables.trade import SUPPLY

_TOP = 5
_KEY = list(SUPPLY.key)


def with_domestic_supply(imports: pl.DataFrame, production: pl.DataFrame) -> pl.DataFrame:
    domestic = production.select("hs", origin="country", consumer="country", tonnes="domestic_tonnes")
    supply = sums_by(pl.concat([imports.select(domestic.columns), domestic]), _KEY, "tonnes")
    return supply.filter(pl.col("tonnes") > 0)


def reassign_to_top_exporters(
    imports: pl.DataFrame, production: pl.DataFrame, coverage: Coverage
) -> pl.DataFrame:
    """What is bought from a country that makes none goes to the five largest net exporters, pro rata."""
    makers = production.select("hs", origin="country")
    passed_on = imports.join(makers, on=["hs", "origin"], how="anti", maintain_order="left")
    coverage.add(
        "re-exports reassigned",
        "The exporter makes none, so the five largest net exporters are taken as the origin.",
        passed_on.select(subject="hs", amount="tonnes"),
        "t",
    )
    exports = pl.col("net_exports_tonnes")
    top = (
        production.with_columns(size=pl.when(exports.max().over("hs") > 0).then(exports).otherwise("tonnes"))
        .sort("size", "country", descending=[True, False])
        .filter(pl.int_range(pl.len()).over("hs") < _TOP)
        .select("hs", origin="country", share=share_of("size", "hs"))
    )
    reassigned = sums_by(passed_on, ["hs", "consumer"], "tonnes").join(top, on="hs")
    reassigned = reassigned.with_columns(pl.col("tonnes") * pl.col("share"))
    direct = imports.join(makers, on=["hs", "origin"], how="semi", maintain_order="left")
    return with_domestic_supply(pl.concat([direct, reassigned.select(direct.columns)]), production)


def tonnes_conserved(
    supply: pl.DataFrame,
    imports: pl.DataFrame,
    production: pl.DataFrame,
    *,
    traced: bool,
    in_full: bool = True,
) -> Verdict:
    """Traced, each origin supplies what it makes and each consumer keeps what it does not export.

    Otherwise each consumer has its imports plus its domestic supply. Origins do not add up unless they
    are traced `in_full`.
    """

    def entries(
        frame: pl.DataFrame, side: str, country: str, sign: int, column: str = "tonnes"
    ) -> pl.DataFrame:
        sums, tonnes = sums_by(frame, ["hs", country], column), pl.col(column)
        return sums.select("hs", side=pl.lit(side), country=country, excess=sign * tonnes, size=tonnes.abs())

    ledger = [entries(supply, "consumer", "consumer", 1), entries(imports, "consumer", "consumer", -1)]
    if traced:
        ledger += [entries(imports, "consumer", "origin", 1), entries(production, "consumer", "country", -1)]
    else:
        ledger.append(entries(production, "consumer", "country", -1, "domestic_tonnes"))
    if traced and in_full:
        ledger += [entries(supply, "origin", "origin", 1), entries(production, "origin", "country", -1)]
    balance = pl.concat(ledger).group_by("hs", "side", "country").agg(pl.col("excess", "size").sum())
    allowed = 1e-9 * pl.col("size") + 1e-12 * pl.col("size").sum().over("hs")
    return Verdict.of_offenders(
        balance.filter(pl.col("excess").abs() > allowed), "countries whose tonnes do not balance"
    )


def oversupply(supply: pl.DataFrame, production: pl.DataFrame) -> pl.DataFrame:
    """The origins that have `supplied` more than they have `made`."""
    supplied = sums_by(supply, ["hs", "origin"], "tonnes").rename({"tonnes": "supplied"})
    made = production.select("hs", origin="country", made="tonnes")
    both = supplied.join(made, on=["hs", "origin"], how="left").with_columns(pl.col("made").fill_null(0))
    allowed = pl.col("made") * (1 + 1e-9) + 1e-12 * pl.col("made").sum().over("hs")
    return both.filter(pl.col("supplied") > allowed).sort("hs", "origin")


def within_output(supply: pl.DataFrame, production: pl.DataFrame) -> Verdict:
    return Verdict.of_offenders(oversupply(supply, production), "origins that supply more than they make")


def count_oversupply(supply: pl.DataFrame, production: pl.DataFrame, coverage: Coverage) -> Verdict:
    """The published rule is known to break `within_output`, so this says by how much and lets it pass."""
    over = oversupply(supply, production).with_columns(amount=pl.col("supplied") - pl.col("made"))
    coverage.add(
        "origin supplies more than it makes",
        "By the rule `top-exporters`, all that a producer sells counts as its own, re-exports included.",
        over.with_columns(subject=pl.format("{} from {}", "hs", "origin")),
        "t",
    )
    twice = over.filter(pl.col("supplied") > 2 * pl.col("made"))
    return Verdict(
        True,
        f"not required by top-exporters: {over.height:,} of {production.height:,} producers supply "
        f"{over['amount'].sum():,.0f} t more than they make, and {twice.height:,} over twice their output",
    )
