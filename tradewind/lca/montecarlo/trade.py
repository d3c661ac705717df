"""Year-to-year variation of trade: in each draw, a commodity's markets have the shares of one year."""

import numpy as np
import polars as pl

from tradewind.frames import total
from tradewind.geography import GLOBAL, ROW
from tradewind.lca.solver.equations import Floats, Indices

_MARKET = ["hs", "location"]
_ORIGIN = [*_MARKET, "origin"]


def yearly_origins(
    flows: pl.DataFrame,
    net_exports: pl.DataFrame,
    supply: pl.DataFrame,
    production: pl.DataFrame,
    selection: pl.DataFrame,
    years: pl.DataFrame,
) -> pl.DataFrame:
    """The `tonnes` that each `origin` gives each market (`hs`, `location`) in each `year`.

    Their mean is the baseline. Of a supply, the part that was bought straight from the origin follows that
    bilateral flow; domestic supply and what came by way of re-exporters stay. An estimated production
    follows the country's net exports; a reported one stays.
    """
    producers, consumers = (selection.filter(role=role) for role in ("producer", "consumer"))
    pair = ["hs", "origin", "location"]
    bought = _spread(
        supply.select("hs", "origin", "tonnes", location="consumer"),
        flows.select("hs", "year", "tonnes", origin="exporter", location="importer"),
        years,
        pair,
        moving=pl.when(pl.col("origin") != pl.col("location")).then(pl.min_horizontal("tonnes", "mean")),
    )
    made = _spread(
        production.select("hs", "tonnes", "estimated", origin="country", location=pl.lit(GLOBAL)),
        net_exports.select("hs", "year", "tonnes", origin="country", location=pl.lit(GLOBAL)),
        years,
        pair,
        moving=pl.when("estimated").then("tonnes"),
    )
    yearly = _kept(pl.concat([_kept(bought, "location", consumers), made]), "origin", producers)
    return yearly.group_by(*_ORIGIN, "year").agg(total("tonnes")).sort(*_ORIGIN, "year")


def _spread(
    means: pl.DataFrame, series: pl.DataFrame, years: pl.DataFrame, key: list[str], moving: pl.Expr
) -> pl.DataFrame:
    """Each mean in every year: its `moving` tonnes rise and fall with `series`, where an absent year is 0."""
    years = years.select("hs", "year")
    series = series.filter(pl.col("tonnes") > 0).join(years, on=["hs", "year"], how="semi")
    sums = series.group_by(key).agg(sum=total("tonnes")).join(years.group_by("hs").len(), on="hs")
    movers = (
        means.filter(pl.col("tonnes") > 0)
        .join(sums.select(*key, mean=pl.col("sum") / pl.col("len")), on=key, how="left")
        .with_columns(moving=pl.when(pl.col("mean").is_not_null()).then(moving).fill_null(0.0))
    )
    level = (pl.col("that_year") / pl.col("mean")).fill_null(0.0)
    return (
        movers.join(years, on="hs")
        .join(series.rename({"tonnes": "that_year"}), on=[*key, "year"], how="left")
        .select(*key, "year", tonnes=pl.col("tonnes") - pl.col("moving") + pl.col("moving") * level)
    )


def _kept(rows: pl.DataFrame, column: str, selected: pl.DataFrame) -> pl.DataFrame:
    """Countries below the cutoff become RoW."""
    named = selected.select("hs", pl.col("country").alias(column), kept="country")
    joined = rows.join(named, on=["hs", column], how="left")
    return joined.with_columns(pl.col("kept").fill_null(ROW).alias(column)).drop("kept")


class TradeYears:
    """Draws, for each row of `origins`, that year's share over the baseline share.

    A market takes a year as often as its share of the tonnes, which makes the expected mix the baseline's.
    One random number picks the year for all markets of a commodity, so they mostly agree on it.
    """

    def __init__(self, yearly: pl.DataFrame) -> None:
        yearly = yearly.with_columns(
            row=pl.struct(_ORIGIN).rle_id(), column=pl.col("year").rank("dense").over("hs") - 1
        )
        self.origins = yearly.filter(pl.col("row").is_first_distinct()).select(_ORIGIN)
        self._market = self.origins.select(pl.struct(_MARKET).rle_id()).to_series().to_numpy()
        starts = np.unique(self._market, return_index=True)[1]
        self._commodity = self.origins["hs"].rle_id().to_numpy()[starts]

        row, column = yearly["row"].to_numpy(), yearly["column"].to_numpy()
        tonnes = np.zeros((self.origins.height, column.max(initial=0) + 1))
        tonnes[row, column] = yearly["tonnes"].to_numpy()
        totals = np.add.reduceat(tonnes, starts)
        cumulated = totals.cumsum(axis=1)
        self._thresholds = cumulated / cumulated[:, -1:]
        baseline = tonnes.sum(axis=1, keepdims=True) / cumulated[self._market, -1:]
        self._factors = tonnes / np.where(totals > 0, totals, 1)[self._market] / baseline
        moves = (np.abs(self._factors - 1) > 1e-12) & (totals > 0)[self._market]
        self.varies = np.logical_or.reduceat(moves.any(axis=1), starts)[self._market]

    def rows_of(self, processes: pl.DataFrame, market: Indices, supplier: Indices) -> Indices:
        """The row of `origins` behind each share of a trade market, or -1."""
        places = processes["location"]
        shares = pl.DataFrame(
            {"hs": processes["hs"][market], "location": places[market], "origin": places[supplier]}
        )
        numbered = self.origins.with_columns(row=pl.int_range(pl.len())).filter(self.varies)
        found = shares.join(numbered, on=_ORIGIN, how="left", maintain_order="left")
        return found["row"].fill_null(-1).to_numpy()

    def draw(self, generator: np.random.Generator) -> Floats:
        chance = generator.random(self._commodity.max(initial=0) + 1)[self._commodity]
        year = (self._thresholds <= chance[:, None]).sum(axis=1)
        return self._factors[np.arange(len(self._factors)), year[self._market]]
