"""Giving goods that only pass through a country back to their producers."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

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


def trace_origins(imports: pl.DataFrame, production: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """Each country's exports carry the mix of its production and imports (Kastner et al. 2011)."""
    names = pl.concat([imports["origin"], imports["consumer"], production["country"]]).unique().sort()
    place = pl.col("^(origin|consumer|country)$").cast(pl.Enum(names)).to_physical()
    traded = imports.with_columns(place).partition_by("hs", as_dict=True)
    parts, raised = [SUPPLY.empty()], []
    for commodity, made in production.with_columns(place).partition_by("hs", as_dict=True).items():
        trade, output = np.zeros((len(names), len(names))), np.zeros(len(names))
        output[made["country"]] = made["tonnes"]
        if (flows := traded.get(commodity)) is not None:
            trade[flows["consumer"], flows["origin"]] = flows["tonnes"]
        consumed, shortfall = consumption_by_origin(trade, output)
        raised += [(*commodity, tonnes) for tonnes in shortfall[shortfall > 1e-9 * trade.sum(axis=0)]]
        consumer, origin = consumed.nonzero()
        found = {
            "origin": names.gather(origin),
            "consumer": names.gather(consumer),
            "tonnes": consumed[consumer, origin],
        }
        parts.append(SUPPLY.conform(pl.DataFrame(found).with_columns(hs=pl.lit(*commodity))))
    coverage.add(
        "production raised",
        "The country exports more than it makes and imports, so it must make the difference.",
        pl.DataFrame(raised, ["subject", "amount"], orient="row"),
        "t",
    )
    return pl.concat(parts)


def consumption_by_origin(trade: NDArray, output: NDArray) -> tuple[NDArray, NDArray]:
    """What each country (row) consumes from each origin, and by how much its output had to be raised.

    With trade[i, j] what i imports from j, and x = output + imports, the origins of x are
    R = (I - trade diag(1/x))^-1 diag(output), and country i consumes (x_i - exports_i) / x_i of its row.
    """
    exports, imports = trade.sum(axis=0), trade.sum(axis=1)
    shortfall = np.maximum(exports - imports - output, 0)
    output = output + shortfall
    # A ring of countries that only pass goods round has no origin, and would make the matrix singular.
    reached = output > 0
    while (wider := reached | (trade @ reached > 0)).sum() > reached.sum():
        reached = wider
    rows, makers = np.flatnonzero(reached), np.flatnonzero(output)
    handled = (output + imports)[rows]
    origins = np.linalg.solve(
        np.eye(len(rows)) - trade[np.ix_(rows, rows)] / handled, np.diag(output)[np.ix_(rows, makers)]
    )
    consumed = np.zeros_like(trade)
    consumed[np.ix_(rows, makers)] = origins * (1 - exports[rows] / handled)[:, None]
    consumed[consumed < 1e-14 * output] = 0  # the solve leaves rounding dust where nothing flows
    return consumed, shortfall


def tonnes_conserved(
    supply: pl.DataFrame, imports: pl.DataFrame, production: pl.DataFrame, *, traced: bool
) -> Verdict:
    """Traced, each origin supplies what it makes and each consumer keeps what it does not export.

    Otherwise each consumer has its imports plus its domestic supply.
    """

    def entries(frame: pl.DataFrame, side: str, country: str, tonnes: pl.Expr) -> pl.DataFrame:
        return frame.select("hs", side=pl.lit(side), country=country, excess=tonnes, size=tonnes.abs())

    tonnes = pl.col("tonnes")
    ledger = [
        entries(supply, "consumer", "consumer", tonnes),
        entries(imports, "consumer", "consumer", -tonnes),
    ]
    if traced:
        ledger += [
            entries(imports, "consumer", "origin", tonnes),
            entries(supply, "origin", "origin", tonnes),
        ]
        ledger += [entries(production, side, "country", -tonnes) for side in ("consumer", "origin")]
    else:
        ledger.append(entries(production, "consumer", "country", -pl.col("domestic_tonnes")))
    balance = pl.concat(ledger).group_by("hs", "side", "country").agg(pl.col("excess", "size").sum())
    allowed = 1e-9 * pl.col("size") + 1e-12 * pl.col("size").sum().over("hs")
    return Verdict.of_offenders(
        balance.filter(pl.col("excess").abs() > allowed), "countries whose tonnes do not balance"
    )
