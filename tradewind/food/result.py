"""A run as the result that users get: plain numbers and texts, under PEFAP's keys and a few more."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import deepcopy
from typing import Any

import numpy as np

from tradewind.food.label import Node
from tradewind.food.options import Options
from tradewind.food.simulation import TRUSTED_SIZE, Run, has_one_sign, log_sizes
from tradewind.food.statistics import effective_size, mean_interval, quantiles, running_intervals
from tradewind.food.table import Floats, IngredientTable
from tradewind.tables.food import FOOD_STAGES

Result = dict[str, Any]
SCOPE = (
    "Farm stage of the ingredients only: the product's processing, packaging, transport, retail and cooking "
    "are left out."
)
_DOCUMENTED_SPELLINGS = {
    "impact_geom_means": "impacts_geom_means",
    "impact_geom_stdevs": "impacts_geom_stdevs",
    "ingredients_impact_share": "ingredients_impacts_share",
}
_LARGE_GAP, _WIDE_SPREAD = 0.10, 0.25


def result_of(run: Run, asked: dict[str, str], table: IngredientTable, options: Options) -> Result:
    label, draws, names = run.mixture.label, run.draws, list(asked)
    weights = draws.weights / draws.weights.sum()
    gaps = _gaps(run)
    result = _impacts(run, names, options) | gaps
    result |= {
        "impacts_units": {name: table.units[category] for name, category in asked.items()},
        "ingredients_impacts_share": {
            name: _by_id(run, shares) for name, shares in zip(names, run.impact_shares.T, strict=True)
        },
        "ingredients_mass_share": _by_id(run, weights @ draws.shares),
        "recipe": _recipe(run),
        "product_quantity": options.quantity,
        "average_total_used_mass": float(weights @ draws.mass) * options.quantity,
        "const_relax_coef": options.const_relax_coef,
        "ignored_unknown_ingredients": label.ignored,
        "matched_ingredients": label.matched,
        "number_of_runs": len(weights),
        "effective_sample_size": effective_size(weights),
        "number_of_ingredients": run.mixture.listed,
        "data_sources": {
            leaf.id: deepcopy(ingredient.sources)
            for leaf, ingredient in zip(run.mixture.leaves, run.mixture.ingredients, strict=True)
        },
        "scope": SCOPE,
        "later_stages": _later_stages(label.agribalyse_codes, asked, table, options.quantity),
        "note": table.note,
        **_origins(run, asked),
    }
    result["warnings"] = [*label.warnings, *_final_warnings(run, result, names, options)]
    result["reliability"] = _reliability(run, gaps, options)
    if options.distributions_as_result:
        result |= _distributions(run, names, options)
    return result | {documented: result[key] for documented, key in _DOCUMENTED_SPELLINGS.items()}


def _impacts(run: Run, names: list[str], options: Options) -> Result:
    totals, weights = run.totals, run.draws.weights / run.draws.weights.sum()
    logs, signs = log_sizes(totals), np.sign(totals[0])
    mean, half_width = mean_interval(logs, weights, options.confidence_level)
    points = options.quantiles_points
    *asked, low, lower, median, upper, high = quantiles(
        totals, weights, [*map(float, points), 0.05, 0.25, 0.5, 0.75, 0.95]
    )
    spread = (upper - lower) / np.abs(np.where(median == 0, np.inf, median))
    everywhere = list(enumerate(names))
    geometric = [pair for pair, fits in zip(everywhere, has_one_sign(totals), strict=True) if fits]
    centres, deviations = signs * np.exp(mean), np.exp(np.sqrt(weights @ (logs - mean) ** 2))
    return {
        "impacts_geom_means": {name: float(centres[at]) for at, name in geometric},
        "impacts_geom_stdevs": {name: float(deviations[at]) for at, name in geometric},
        "impacts_confidence_intervals": {name: _ends(centres[at], half_width[at]) for at, name in geometric},
        "impacts_means": dict(zip(names, (weights @ totals).tolist(), strict=True)),
        "impacts_ranges": {name: [float(low[at]), float(high[at])] for at, name in everywhere},
        "impacts_quantiles": {
            name: {point: float(row[at]) for point, row in zip(points, asked, strict=True)}
            for at, name in everywhere
        },
        "impacts_relative_interquartile": dict(zip(names, spread.tolist(), strict=True)),
    }


def _ends(centre: float, half_width: float) -> list[float] | None:
    return sorted((centre * np.exp([-half_width, half_width])).tolist()) if half_width < 100 else None


def _by_id(run: Run, by_leaf: Floats) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for leaf, value in zip(run.mixture.leaves, by_leaf.tolist(), strict=True):
        totals[leaf.id] += value
    return dict(totals)


def _recipe(run: Run) -> list[Result]:
    """The list as on the label, compounds included, with each entry's share of the mass put in."""

    def entries(nodes: Sequence[Node], depth: int) -> Iterator[tuple[Node, int]]:
        for node in nodes:
            yield node, depth
            yield from entries(node.children, depth + 1)

    mixture, weights = run.mixture, run.draws.weights
    listed = list(entries([*mixture.label.ingredients, *mixture.leaves[mixture.listed :]], 0))
    shares = np.column_stack(
        [run.draws.shares[:, mixture.columns_of(node)].sum(axis=1) for node, _ in listed]
    )
    figures = np.vstack(
        [weights @ shares / weights.sum(), quantiles(shares, weights, [0.05, 0.95])]
    ).T.tolist()
    return [
        {
            "id": node.id,
            "depth": depth,
            "declared_percent": node.percent,
            "share": share,
            "p05": low,
            "p95": high,
        }
        | {"listed": not (mixture.adds_water and node is mixture.leaves[-1])}
        for (node, depth), (share, low, high) in zip(listed, figures, strict=True)
    ]


def _gaps(run: Run) -> Result:
    mixture = run.mixture
    listed = list(enumerate(mixture.ingredients[: mixture.listed]))
    lacking = {
        "nutrition": [at for at, ingredient in listed if not ingredient.has_nutrition],
        "impact": [at for at, ingredient in listed if not ingredient.has_impacts],
    }
    # Weighted, since in importance sampling the unweighted draws describe the prior and not the product.
    shares = run.draws.weights @ run.draws.shares / run.draws.weights.sum()
    return {
        "uncharacterized_ingredients": {
            kind: list(dict.fromkeys(mixture.leaves[at].id for at in places))
            for kind, places in lacking.items()
        },
        "uncharacterized_ingredients_ratio": {
            kind: len(places) / len(listed) for kind, places in lacking.items()
        },
        "uncharacterized_ingredients_mass_proportion": {
            kind: float(shares[places].sum()) for kind, places in lacking.items()
        },
    }


def _origins(run: Run, asked: dict[str, str]) -> Result:
    without = run.draws.weights @ run.totals_without_origins / run.draws.weights.sum()
    used = [
        {
            "ingredient": run.mixture.leaves[origin.leaf].id,
            "country": origin.country,
            "basis": origin.basis,
            "process": origin.process,
            "process_id": origin.process_id,
            "change": {
                name: float(effect)
                for (name, category), effect in zip(
                    asked.items(), run.origin_effects[origin.leaf], strict=True
                )
                if category in origin.factors
            },
        }
        for origin in run.origins
    ]
    return {"origins": used, "impacts_means_without_origins": dict(zip(asked, without.tolist(), strict=True))}


def _later_stages(
    codes: list[str], asked: dict[str, str], table: IngredientTable, grams: float
) -> Result | None:
    if not (rows := next(filter(None, (table.rows(FOOD_STAGES, code) for code in codes)), None)):
        return None
    impacts = {
        name: {stage: amount * grams / 1000 for *_, of, stage, amount in rows if of == category}
        for name, category in asked.items()
    }
    return {"code": rows[0][0], "entry": rows[0][1], "impacts": impacts}


def _final_warnings(run: Run, result: Result, names: list[str], options: Options) -> Iterator[str]:
    for name, converged in zip(names, run.converged, strict=True):
        if name not in result["impacts_geom_means"]:
            yield f"{name} has no geometric mean, since its draws include zero or both signs."
        elif not converged and not options.forced_run_nb:
            yield f"{name} had not converged after {result['number_of_runs']} draws, the most allowed."
    if (size := result["effective_sample_size"]) < min(TRUSTED_SIZE, result["number_of_runs"] / 2):
        yield f"Few recipes fit the nutrition table: the draws are worth {size:.0f} independent ones."
    for kind, share in result["uncharacterized_ingredients_mass_proportion"].items():
        if share > _LARGE_GAP:
            yield f"{share:.0%} of the mass has no {kind} data."
    for name, spread in result["impacts_relative_interquartile"].items():
        if spread > _WIDE_SPREAD:
            yield f"{name} is uncertain: its interquartile range is {spread:.0%} of the median."


def _reliability(run: Run, gaps: Result, options: Options) -> int:
    label, relaxation = run.mixture.label, options.const_relax_coef
    ignored = len(label.ignored) / (len(label.ignored) + run.mixture.listed)
    unknown = max(ignored, *gaps["uncharacterized_ingredients_mass_proportion"].values())
    if relaxation > 0.05 or unknown > 0.25:
        return 4
    level = 3 if relaxation > 0 or unknown > 0.05 else 2 if unknown > 0 else 1
    return max(level, label.least_reliability)


def _distributions(run: Run, names: list[str], options: Options) -> Result:
    draws, logs, signs = run.draws, log_sizes(run.totals), np.sign(run.totals[0])
    grams = draws.mass * options.quantity
    means, half_widths = running_intervals(logs, draws.weights, options.confidence_level)
    return {
        "impact_distributions": dict(zip(names, run.totals.T.tolist(), strict=True)),
        "mean_confidence_interval_distribution": {
            name: list(map(_ends, signs[at] * np.exp(means[:, at]), half_widths[:, at]))
            for at, name in enumerate(names)
            if has_one_sign(run.totals)[at]
        },
        "confidence_score_distribution": draws.weights.tolist(),
        "recipes": [_by_id(run, masses) for masses in draws.shares * grams[:, None]],
        "total_used_mass_distribution": grams.tolist(),
    }
