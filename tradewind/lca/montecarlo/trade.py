"""Trade in a draw: a commodity's markets have the shares of one year, and estimated production its error."""

import numpy as np
import polars as pl

from tradewind.frames import share_of
from tradewind.lca.solver.equations import Floats, Indices
from tradewind.places.geography import GLOBAL, ROW
from tradewind.tables.trade import PRODUCTION
from tradewind.trade.errors import QUANTILES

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
    """The `tonnes` that each `origin` gives each market (`hs`, `location`): an array, one for each year.

    Their mean is the baseline. Of a supply, the part that was bought straight from the origin follows that
    bilateral flow; domestic supply and what came by way of re-exporters stay. An estimated production
    follows the country's net exports, but for modelled domestic use; a reported one stays.
    """
    producers, consumers = (selection.filter(role=role) for role in ("producer", "consumer"))
    bought = _spread(
        supply.select("hs", "origin", "tonnes", location="consumer"),
        flows.select("hs", "year", "tonnes", origin="exporter", location="importer"),
        years,
        moving=pl.when(pl.col("origin") != pl.col("location")).then(pl.min_horizontal("tonnes", "mean")),
    )
    made = _spread(
        production.select("hs", "tonnes", "estimated", "source", origin="country", location=pl.lit(GLOBAL)),
        net_exports.select("hs", "year", "tonnes", origin="country", location=pl.lit(GLOBAL)),
        years,
        moving=pl.when(pl.col("source").str.starts_with("model"))
        .then("mean")
        .when("estimated")
        .then("tonnes"),
    )
    yearly = _kept(pl.concat([_kept(bought, "location", consumers), made]), "origin", producers)
    yearly = yearly.sort(_ORIGIN, maintain_order=True)
    starts = _starts(yearly, _ORIGIN)
    return yearly[starts].with_columns(tonnes=pl.Series(np.add.reduceat(yearly["tonnes"].to_numpy(), starts)))


def _spread(means: pl.DataFrame, series: pl.DataFrame, years: pl.DataFrame, moving: pl.Expr) -> pl.DataFrame:
    """Each mean in every year: its `moving` tonnes rise and fall with `series`, where an absent year is 0."""
    means = means.filter(pl.col("tonnes") > 0).sort(_ORIGIN).with_row_index("row")
    years = years.select("hs", "year", column=pl.col("year").rank("dense") - 1)
    shape = means.height, years["year"].n_unique() or 1
    counted, actual = np.zeros(shape), np.zeros(shape)
    cells = means.select("row", "hs").join(years, on="hs")
    counted[cells["row"].to_numpy(), cells["column"].to_numpy()] = 1
    cells = series.filter(pl.col("tonnes") > 0).join(years, on=["hs", "year"])
    cells = cells.join(means.select(*_ORIGIN, "row"), on=_ORIGIN)
    actual[cells["row"].to_numpy(), cells["column"].to_numpy()] = cells["tonnes"].to_numpy()

    mean = actual.sum(axis=1) / counted.sum(axis=1)
    parts = means.with_columns(mean=mean).select("tonnes", moving=pl.when(mean=0).then(0.0).otherwise(moving))
    tonnes, moves = np.hsplit(parts.fill_null(0.0).to_numpy(), 2)
    yearly = (tonnes - moves) * counted + moves * actual / np.where(mean > 0, mean, 1)[:, None]
    return means.select(_ORIGIN).with_columns(tonnes=pl.Series(yearly))


def _starts(ordered: pl.DataFrame, key: list[str]) -> Indices:
    """The first row of each run of equal `key`."""
    differs = pl.any_horizontal(pl.col(name).ne_missing(pl.col(name).shift()) for name in key)
    return ordered.select(differs).to_series().arg_true().to_numpy().astype(np.intp)


def _kept(rows: pl.DataFrame, column: str, selected: pl.DataFrame) -> pl.DataFrame:
    """Countries below the cutoff become RoW."""
    named = selected.select("hs", pl.col("country").alias(column), kept="country")
    joined = rows.join(named, on=["hs", column], how="left", maintain_order="left")
    return joined.with_columns(pl.col("kept").fill_null(ROW).alias(column)).drop("kept")


class _ProductionErrors:
    """Draws a factor on each estimated production, for its rows in the production market and its home market.

    What a country sells abroad is observed, and stays. The factor is 1 in the median and linear in the
    quantile up to either end of the measured range, which it does not pass.
    """

    def __init__(self, origins: pl.DataFrame, production: pl.DataFrame) -> None:
        share = share_of("tonnes", "hs")
        ranges = production.select(
            "hs", origin="country", low=pl.col("share_low") / share, high=pl.col("share_high") / share
        )
        ranges = (
            ranges.drop_nulls()
            .filter(pl.col("origin") != ROW)
            .sort("hs", "origin")
            .with_row_index("estimate")
        )
        location = pl.col("location")
        own = (
            origins.cast(pl.String)
            .with_row_index("row")
            .filter((location == pl.col("origin")) | (location == GLOBAL))
        )
        own = own.join(ranges, on=["hs", "origin"])
        self.rows, self._estimate = own["row"].to_numpy(), own["estimate"].to_numpy()
        self._low, self._high = ranges["low"].to_numpy(), ranges["high"].to_numpy()

    def draw(self, generator: np.random.Generator) -> Floats:
        way = np.interp(generator.random(len(self._low)), QUANTILES, [-1, 1])
        return (1 + np.abs(way) * (np.where(way < 0, self._low, self._high) - 1))[self._estimate]


class TradeYears:
    """Draws, for each row of `origins`, that year's share over the baseline's, times an error of production.

    A market takes a year as often as its share of the tonnes, which makes the expected mix the baseline's.
    One random number picks the year for all markets of a commodity, so they mostly agree on it.
    """

    def __init__(self, yearly: pl.DataFrame, production: pl.DataFrame | None = None) -> None:
        self.origins, tonnes = yearly.select(_ORIGIN), yearly["tonnes"].to_numpy()
        starts = _starts(yearly, _MARKET)
        self._market = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(tonnes)))
        self._commodity = yearly["hs"].gather(starts).rle_id().to_numpy()

        totals = np.add.reduceat(tonnes, starts)
        cumulated = totals.cumsum(axis=1)
        self._thresholds = cumulated / cumulated[:, -1:]
        baseline = tonnes.sum(axis=1, keepdims=True) / cumulated[self._market, -1:]
        self._factors = tonnes / np.where(totals > 0, totals, 1)[self._market] / baseline
        moves = (np.abs(self._factors - 1) > 1e-12) & (totals > 0)[self._market]
        moves = moves.any(axis=1)
        self._errors = _ProductionErrors(
            self.origins, PRODUCTION.empty() if production is None else production
        )
        moves[self._errors.rows] = True
        self.varies = np.logical_or.reduceat(moves, starts)[self._market]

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
        factors = self._factors[np.arange(len(self._factors)), year[self._market]]
        factors[self._errors.rows] *= self._errors.draw(generator)
        return factors
