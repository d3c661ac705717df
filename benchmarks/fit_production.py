"""Fits the production model, measures its errors on commodities held out, and writes both into the package.

python -m benchmarks.fit_production DATA     # the folder that examples/uslci reads
"""

import argparse
from collections.abc import Collection
from pathlib import Path

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.optimize import minimize

from benchmarks.known_production import Known, known_production
from tradewind.frames import share_of, sums_by
from tradewind.trade import model
from tradewind.trade.errors import QUANTILES, with_error_class

FOLDS = 10
_SIDES = {"farm": 0.2, "mineral": -0.2, "other": 0.0}
"""A family's weights are the shared ones plus this much of a contrast, so the ridge keeps them close."""
_RIDGE, _WEIGHT_OF_MARKETS = 2e-4, 0.5


class Sample:
    """Arrays of commodity by country, padded with zeros. Tonnes are in multiples of world trade."""

    def __init__(self, known: Known, without: Collection[str] = ()) -> None:
        self._known = known
        found = list(model.traits(known.imports, known.mean_net_exports))
        self.codes = np.array([traits.hs for traits in found])
        self.names = {"country": list(found[0].of_countries), "commodity": list(found[0].of_commodity)}
        self._cells = pl.concat(
            pl.DataFrame({"country": t.countries, **t.of_countries}).with_columns(
                hs=pl.lit(t.hs), row=row, column=pl.int_range(pl.len()), world=t.world_trade
            )
            for row, t in enumerate(found)
        )
        self.trades = self._spread(pl.lit(1.0), self._cells) > 0
        traits = np.stack(
            [self._spread(pl.col(name), self._cells) for name in self.names["country"]], axis=-1
        )
        self._units = traits[self.trades].std(axis=0)
        side = np.array([_SIDES[model.family(hs)] for hs in self.codes])[:, None]
        traits = traits / self._units * [name not in without for name in self.names["country"]]
        self.of_countries = np.concatenate([traits, traits * side[..., None]], axis=-1)
        traits = np.array([list(t.of_commodity.values()) for t in found])
        traits = traits * [name not in without for name in self.names["commodity"]]
        self.of_commodity = np.hstack([traits, 2 * side * traits[:, :1]])

        self.net, self.output = self._tonnes(known.mean_net_exports), self._tonnes(known.output)
        self.imports, exports = (
            self._tonnes(sums_by(known.imports, ["hs", side], "tonnes").rename({side: "country"}))
            for side in ("consumer", "origin")
        )
        weighed = np.isin(self.codes, known.commodities.filter("weighed")["hs"].to_list())
        size = np.sqrt(np.maximum(self.output + self.imports - exports, 0))
        self.markets = weighed[:, None] * size / size.sum(axis=1, keepdims=True)

    def _spread(self, value: pl.Expr, cells: pl.DataFrame) -> NDArray:
        array = np.zeros(self._cells.select(pl.col("row", "column").max() + 1).row(0))
        array[cells["row"], cells["column"]] = cells.with_columns(value=value)["value"]
        return array

    def _tonnes(self, rows: pl.DataFrame) -> NDArray:
        return self._spread(pl.col("tonnes") / pl.col("world"), self._cells.join(rows, on=["hs", "country"]))

    def fit(self, rows: NDArray) -> dict[str, model.Weights]:
        """Least absolute error in the shares of world output, and in each market's home-made share."""
        f, g, net, trades = (a[rows] for a in (self.of_countries, self.of_commodity, self.net, self.trades))
        output, imports, markets = self.output[rows], self.imports[rows] + 1e-12, self.markets[rows]
        true_shares, true_home = output / output.sum(axis=1, keepdims=True), output / (output + imports)
        split = f.shape[-1]

        def loss(weights: NDArray) -> tuple[float, NDArray]:
            score = f @ weights[:split]
            softmax = np.exp(score - score.max(axis=1, keepdims=True)) * trades
            softmax /= softmax.sum(axis=1, keepdims=True)
            domestic = softmax * np.exp(g @ weights[split:])[:, None]
            made = net + domestic
            world = made.sum(axis=1, keepdims=True)
            misplaced, slope = _smooth_abs(made / world - true_shares, 1e-3)
            by_tonnes = (slope - (slope * made / world).sum(axis=1, keepdims=True)) / world / 2
            off, slope = _smooth_abs(made / (made + imports) - true_home, 0.03)
            by_tonnes += _WEIGHT_OF_MARKETS * markets * slope * imports / (made + imports) ** 2
            by_size = (by_tonnes * domestic).sum(axis=1)
            by_score = by_tonnes * domestic - softmax * by_size[:, None]
            gradient = np.concatenate([np.tensordot(by_score, f), by_size @ g]) / len(f)
            error = (misplaced.sum() / 2 + _WEIGHT_OF_MARKETS * (markets * off).sum()) / len(f)
            return error + _RIDGE * weights @ weights, gradient + 2 * _RIDGE * weights

        best = minimize(loss, np.zeros(split + g.shape[1]), jac=True, method="L-BFGS-B", tol=1e-7).x
        return {name: self._weights(best[:split], best[split:], side) for name, side in _SIDES.items()}

    def _weights(self, of_countries: NDArray, of_commodity: NDArray, side: float) -> model.Weights:
        shared, contrast = np.split(of_countries, 2)
        constant = of_commodity[0] + 2 * side * of_commodity[-1]
        values = {
            "country": (shared + side * contrast) / self._units,
            "commodity": [constant, *of_commodity[1:-1]],
        }
        return {part: dict(zip(names, values[part], strict=True)) for part, names in self.names.items()}

    def held_out(self) -> pl.DataFrame:
        """Each commodity's domestic use, by a fit that saw nothing of its HS heading."""
        folds = np.unique([hs[:4] for hs in self.codes], return_inverse=True)[1] % FOLDS
        net, parts = self._known.mean_net_exports, []
        for fold in range(FOLDS):
            imports = self._known.imports.filter(pl.col("hs").is_in(self.codes[folds == fold].tolist()))
            parts.append(model.domestic_use(imports, net, self.fit(folds != fold)))
        return pl.concat(parts)


def _smooth_abs(error: NDArray, width: float) -> tuple[NDArray, NDArray]:
    size = np.hypot(error, width)
    return size, error / size


def against_truth(known: Known, held_out: pl.DataFrame) -> pl.DataFrame:
    """Every estimate of every method, with its error class and its `true` share."""
    estimates = [known.production(), known.production(ratios=True), known.production(modelled=held_out)]
    classed = [with_error_class(estimate) for estimate in estimates]
    own = [classed[0], *(rows.filter(pl.col("basis") != "net_exports") for rows in classed[1:])]
    truth = known.output.select("hs", "country", true=share_of("tonnes", "hs"))
    return (
        pl.concat(own).join(truth, on=["hs", "country"], how="left").with_columns(pl.col("true").fill_null(0))
    )


def measured_errors(estimates: pl.DataFrame) -> dict[str, list[list[float]]]:
    """Quantiles of the true share over the estimated one, weighted by the estimated share."""
    ranked = estimates.with_columns(factor=pl.col("true") / pl.col("share")).sort("factor")
    reached = pl.col("share").cum_sum() / pl.col("share").sum()
    ends = {str(q): pl.col("factor").filter(reached >= q).first().round(2) for q in QUANTILES}
    errors = ranked.group_by("basis", "step").agg(**ends).sort("basis", "step")
    errors = errors.with_columns(error=pl.concat_list(list(ends)))
    return dict(errors.group_by("basis", maintain_order=True).agg("error").iter_rows())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    known = known_production(parser.parse_args().data)
    sample = Sample(known)
    lines = ["# Written by `python -m benchmarks.fit_production`. See docs/validation.md for the data."]
    for family, parts in sample.fit(np.arange(len(sample.codes))).items():
        for part, weights in parts.items():
            lines += ["", f"[{family}.{part}]", *(f"{name} = {value:.3f}" for name, value in weights.items())]
    lines += [
        "",
        "# The 80% range of true over estimated share, for shares below 1%, up to 10%, and above.",
        "[errors]",
    ]
    errors = measured_errors(against_truth(known, sample.held_out()))
    lines += [f"{basis} = {steps}" for basis, steps in errors.items()]
    model.FITTED.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
