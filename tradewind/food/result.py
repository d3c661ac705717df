"""A run as the result that users get: plain numbers and texts, under PEFAP's keys and a few more."""

import math
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np
from scipy.special import expit, logit

from tradewind.food.categories import CATEGORIES
from tradewind.food.ingredient import Floats
from tradewind.food.label import Node
from tradewind.food.options import Options
from tradewind.food.reliability import Doubt, doubt_of, is_misfit, reliability
from tradewind.food.simulation import TRUSTED_SIZE, Run
from tradewind.food.statistics import effective_size, quantiles, running_intervals
from tradewind.food.table import IngredientTable
from tradewind.food.tuning import Tuning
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
_LARGE_GAP, _WIDE_SPREAD, _WIDE_SPREAD_WITH_DOUBT = 0.10, 0.25, 0.75


def result_of(
    run: Run, asked: dict[str, str], table: IngredientTable, options: Options, tuning: Tuning
) -> Result:
    label, draws, names = run.mixture.label, run.draws, list(asked)
    weights = draws.weights / draws.weights.sum()
    shares = weights @ draws.shares
    gaps, doubt = _gaps(run, shares, table), doubt_of(run, options, tuning)
    by_id = _by_id(run, np.vstack([shares, run.impact_shares.T]))
    notes = dict.fromkeys([table.note, table.origins_note if run.origins else None])
    result = _impacts(run, names, doubt, options) | gaps
    result |= {
        "impacts_units": {name: table.units[category] for name, category in asked.items()},
        "ingredients_impacts_share": dict(zip(names, by_id[1:], strict=True)),
        "ingredients_mass_share": by_id[0],
        "basis": "category" if label.is_category else "label",
        "product_quantity": options.quantity,
        "average_total_used_mass": float(weights @ draws.mass) * options.quantity,
        "const_relax_coef": options.const_relax_coef,
        "ignored_unknown_ingredients": label.ignored,
        "matched_ingredients": label.matched,
        "number_of_runs": len(weights),
        "effective_sample_size": effective_size(weights),
        "number_of_ingredients": run.mixture.listed,
        "scope": SCOPE,
        "later_stages": _later_stages(label.agribalyse_codes, asked, table, options.quantity),
        "note": " ".join(filter(None, notes)) or None,
        **_origins(run, asked),
    }
    result["warnings"] = [*label.warnings, *_final_warnings(run, result, doubt, options)]
    unknown_mass = max(gaps["uncharacterized_ingredients_mass_proportion"].values())
    result["reliability"] = reliability(run, unknown_mass, doubt, options)
    if options.distributions_as_result:
        result |= _distributions(run, names, options)
    return result | {documented: result[key] for documented, key in _DOCUMENTED_SPELLINGS.items()}


def details_of(run: Run, tuning: Tuning) -> Result:
    """What a table of many products has no room for."""
    return {
        "recipe": _recipe(run, tuning),
        "data_sources": {
            leaf.id: {kind: [source.copy() for source in found] for kind, found in leaf.food.sources.items()}
            for leaf in run.mixture.leaves
        },
    }


def _impacts(run: Run, names: list[str], doubt: Doubt, options: Options) -> Result:
    totals, weights, sizes = run.totals, run.draws.weights / run.draws.weights.sum(), run.sizes
    points = options.quantiles_points
    found = quantiles(totals, weights, [*map(float, points), 0.05, 0.25, 0.5, 0.75, 0.95], doubt.total)
    *_, low, lower, median, upper, high = found
    spread = (upper - lower) / np.abs(np.where(median == 0, np.inf, median))
    centres, means = np.sign(totals[0]) * np.exp(sizes.mean), weights @ totals
    deviations = np.exp(np.hypot(run.deviations, doubt.total))
    # A rare draw far away can pull the headline past a percentile.
    headlines = np.where(sizes.has_one_sign, centres, means)
    ranges = np.array([np.minimum(low, headlines), np.maximum(high, headlines)]).T

    def geometric(values: list[Any]) -> Result:
        return dict(compress(zip(names, values, strict=True), sizes.has_one_sign.tolist()))

    return {
        "impacts_geom_means": geometric(centres.tolist()),
        "impacts_geom_stdevs": geometric(deviations.tolist()),
        "impacts_confidence_intervals": geometric(
            list(map(_ends, centres.tolist(), sizes.half_width.tolist()))
        ),
        "impacts_means": dict(zip(names, means.tolist(), strict=True)),
        "impacts_ranges": dict(zip(names, ranges.tolist(), strict=True)),
        "impacts_quantiles": {
            name: dict(zip(points, row, strict=False))
            for name, row in zip(names, found.T.tolist(), strict=True)
        },
        "impacts_relative_interquartile": dict(zip(names, spread.tolist(), strict=True)),
    }


def _ends(centre: float, half_width: float) -> list[float] | None:
    if half_width >= 100:
        return None
    return sorted([centre * math.exp(-half_width), centre * math.exp(half_width)])


def _by_id(run: Run, by_leaf: Floats) -> list[dict[str, float]]:
    """Each row summed over the leaves of one id."""
    ids = [leaf.id for leaf in run.mixture.leaves]
    places = {name: place for place, name in enumerate(dict.fromkeys(ids))}
    if len(places) < len(ids):
        by_leaf = by_leaf @ np.eye(len(places))[[places[name] for name in ids]]
    return [dict(zip(places, row, strict=True)) for row in by_leaf.tolist()]


def _recipe(run: Run, tuning: Tuning) -> list[Result]:
    """The list as on the label, compounds included, with each entry's share of the mass put in."""

    def entries(nodes: Sequence[Node], depth: int) -> Iterator[tuple[Node, int]]:
        for node in nodes:
            yield node, depth
            yield from entries(node.children, depth + 1)

    mixture, weights = run.mixture, run.draws.weights
    listed = list(entries([*mixture.label.ingredients, *mixture.leaves[mixture.listed :]], 0))
    shares = run.draws.shares
    if len(listed) > len(mixture.leaves):
        members = np.zeros((len(mixture.leaves), len(listed)))
        for place, (node, _) in enumerate(listed):
            members[mixture.columns_of(node), place] = 1
        shares = shares @ members
    means = weights @ shares / weights.sum()
    ends = quantiles(shares, weights, [0.05, 0.95])
    # Real recipes stray further than the sampler's, so the range of a share that is not printed is stretched.
    is_free = [not (node.percent or node.grams) for node, _ in listed]
    centres, edges = (logit(values.clip(1e-9, 1 - 1e-9)) for values in (means, ends))
    ends = np.where(is_free, expit(centres + tuning.share_stretch * (edges - centres)), ends)
    figures = zip(
        means.tolist(), np.minimum(ends[0], means).tolist(), np.maximum(ends[1], means).tolist(), strict=True
    )
    return [
        {
            "id": node.id,
            "depth": depth,
            "declared_percent": node.percent or node.grams,
            "share": share,
            "p05": low,
            "p95": high,
            "listed": not (mixture.adds_water and node is mixture.leaves[-1]),
        }
        for (node, depth), (share, low, high) in zip(listed, figures, strict=True)
    ]


def _gaps(run: Run, shares: Floats, table: IngredientTable) -> Result:
    """What the table lacks, whatever stood in for it."""
    mixture = run.mixture
    listed = [table[leaf.id] for leaf in mixture.leaves[: mixture.listed]]
    known = [] if mixture.label.is_category else list(enumerate(listed))
    lacking = {
        "nutrition": [at for at, ingredient in known if not ingredient.has_nutrition],
        "impact": [at for at, ingredient in known if not ingredient.has_impacts],
    }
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
    stages: dict[str, dict[str, float]] = {category: {} for category in CATEGORIES}
    for _, _, category, stage, amount in rows:
        stages[category][stage] = amount * grams / 1000
    impacts = {name: dict(stages[category]) for name, category in asked.items()}
    return {"code": rows[0][0], "entry": rows[0][1], "impacts": impacts}


def _final_warnings(run: Run, result: Result, doubt: Doubt, options: Options) -> Iterator[str]:
    for name, converged in zip(result["impacts_means"], run.converged, strict=True):
        if name not in result["impacts_geom_means"]:
            yield f"{name} has no geometric mean, since its draws include zero or both signs."
        elif not converged and not options.forced_run_nb:
            yield f"{name} had not converged after {result['number_of_runs']} draws, the most allowed."
    if (size := result["effective_sample_size"]) < min(TRUSTED_SIZE, result["number_of_runs"] / 2):
        yield f"Few recipes fit the nutrition table: the draws are worth {size:.0f} independent ones."
    for kind, share in result["uncharacterized_ingredients_mass_proportion"].items():
        if share > _LARGE_GAP:
            yield f"{share:.0%} of the mass has no {kind} data."
    if is_misfit(doubt):
        yield f"No likely recipe fits the nutrition table: it is {doubt.misfit:.0f} EU tolerances away."
    spreads = result["impacts_relative_interquartile"].items()
    wide = _WIDE_SPREAD_WITH_DOUBT if doubt.total.any() else _WIDE_SPREAD
    for name, spread in spreads:
        if spread > wide:
            yield f"{name} is uncertain: its interquartile range is {spread:.0%} of the median."


def _distributions(run: Run, names: list[str], options: Options) -> Result:
    draws, logs, signs = run.draws, run.sizes.logs, np.sign(run.totals[0])
    grams = draws.mass * options.quantity
    means, half_widths = running_intervals(logs, draws.weights, options.confidence_level)
    return {
        "impact_distributions": dict(zip(names, run.totals.T.tolist(), strict=True)),
        "mean_confidence_interval_distribution": {
            name: list(map(_ends, (signs[at] * np.exp(means[:, at])).tolist(), half_widths[:, at].tolist()))
            for at, name in enumerate(names)
            if run.sizes.has_one_sign[at]
        },
        "confidence_score_distribution": draws.weights.tolist(),
        "recipes": _by_id(run, draws.shares * grams[:, None]),
        "total_used_mass_distribution": grams.tolist(),
    }
