"""From a label to enough priced recipes."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np

from tradewind.errors import (
    NoCharacterizedIngredientsError,
    ProductError,
    RecipeCreationError,
    SolverTimeoutError,
)
from tradewind.food.categories import CATEGORIES, category_named
from tradewind.food.checks import check_label
from tradewind.food.hard import MOST_LEAVES, ROOM, HardSampler
from tradewind.food.label import Label, forget_percentages, leaves, read_label, walk
from tradewind.food.mixture import Mixture
from tradewind.food.options import Options
from tradewind.food.origins import find_origins
from tradewind.food.percentages import PERCENTAGES_DROPPED
from tradewind.food.result import details_of, result_of
from tradewind.food.simulation import Sampler, simulate
from tradewind.food.soft import SoftSampler
from tradewind.food.table import IngredientTable
from tradewind.food.tuning import Tuning

RELAXATIONS = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
_TUNED = Tuning()
_Attempt = tuple[Label, Options, Callable[..., Sampler]]


def asked_categories(impact_names: str | Sequence[str] | None, table: IngredientTable) -> dict[str, str]:
    """The English name of each category, by the name that the caller used; by default all of the table's."""
    if impact_names is None:
        return {name: name for name in CATEGORIES if name in table.units}
    names = list(impact_names) if isinstance(impact_names, list | tuple | set) else [impact_names]
    if not names:
        raise ProductError("Name at least one impact category.")
    asked = {str(name): category_named(name) for name in names}
    if absent := [name for name, category in asked.items() if category not in table.units]:
        raise ProductError(
            f"The ingredient table has no {absent[0]}; it has: {'; '.join(sorted(table.units))}."
        )
    return asked


def estimate(
    product: Any,
    asked: dict[str, str],
    table: IngredientTable,
    options: Options,
    country: str | None = None,
    tuning: Tuning = _TUNED,
    in_full: bool = True,
) -> dict[str, Any]:
    """`country` is the ISO2 code of the country of sale. `in_full` adds `details_of`, a sixth of the time."""
    start = time.perf_counter()
    checked = read_label(product)
    check_label(checked, table, options)
    asked = _answerable(asked, checked)
    categories = list(asked.values())
    rng = np.random.default_rng(options.seed)
    hard = options.constraints == "hard" and not checked.is_category
    failures = []
    for label, settings, sampler in (
        _hard_attempts(checked, options) if hard else _soft_attempts(checked, options, tuning)
    ):
        mixture = Mixture.of(label, table, settings)
        origins, notes = find_origins(mixture, table, categories, country)
        try:
            run = simulate(sampler(mixture, settings, rng=rng), mixture, categories, origins, settings, rng)
        except (RecipeCreationError, SolverTimeoutError) as error:
            failures.append(error)
            if not options.safe_mode:
                break
        else:
            label.warnings += notes
            result = result_of(run, asked, table, settings, tuning)
            result |= details_of(run, tuning) if in_full else {}
            return result | {"calculation_time": time.perf_counter() - start}
    raise failures[0]


def _answerable(asked: dict[str, str], label: Label) -> dict[str, str]:
    impacts = np.array([node.food.impacts for node in leaves(label.ingredients)])
    known = dict(zip(CATEGORIES, np.isfinite(impacts).sum(axis=0).tolist(), strict=True))
    answerable = {name: category for name, category in asked.items() if known[category]}
    if not answerable:
        raise NoCharacterizedIngredientsError(
            f"No ingredient of the product has a factor for {', '.join(asked)}."
        )
    label.warnings += [f"No ingredient has a factor for {name}." for name in asked if name not in answerable]
    return answerable


def _soft_attempts(label: Label, options: Options, tuning: Tuning) -> Iterator[_Attempt]:
    """Nutrition never rules a recipe out, so only percentages can fail. The order gives way first."""
    in_order = partial(SoftSampler, tuning=tuning)
    in_any_order = partial(in_order, keep_order=False)
    yield label, options, in_order
    yield (
        _changed(label, "the percentages contradict the order of the list, so the order gave way"),
        options,
        in_any_order,
    )

    if any(node.percent for top in label.ingredients for node in walk(top.children)):
        label = _changed(label, "the percentages cannot all hold, so those inside compounds were ignored")
        for top in label.ingredients:
            forget_percentages(top.children)
        yield label, options, in_order
        yield label, options, in_any_order

    total = sum(node.percent or 0 for node in label.ingredients)
    # Undeclared ingredients keep a little room.
    target = 100 if all(node.percent for node in label.ingredients) else min(math.floor(total), 99)
    label = _changed(label, f"the percentages add up to {total:g}%, and were scaled to {target}%")
    for node in label.ingredients:
        node.percent = node.percent and node.percent * target / total
    yield label, options, in_any_order
    yield _without_percentages(label), options, in_order


def _hard_attempts(label: Label, options: Options) -> Iterator[_Attempt]:
    if (count := len(leaves(label.ingredients))) > MOST_LEAVES:
        raise ProductError(
            f"Hard constraints take at most {MOST_LEAVES} ingredients, and the product has {count:,}. "
            "Use the soft ones."
        )
    yield label, options, HardSampler
    own = options.const_relax_coef
    declares = any(node.percent or node.grams for node in walk(label.ingredients))
    for base in [label, *[_without_percentages(label)] * declares]:
        if base is not label:
            yield base, options, HardSampler
        for relaxation in (level for level in RELAXATIONS if level > own):
            relaxed = deepcopy(base)
            relaxed.warn(f"Safe mode: const_relax_coef was raised to {relaxation}.")
            settings = options.model_copy(update={"const_relax_coef": relaxation})
            yield relaxed, settings, partial(HardSampler, with_room=own < ROOM * relaxation < ROOM)


def _without_percentages(label: Label) -> Label:
    label = _changed(label, "use_defined_prct was set to False, so the declared percentages were ignored")
    forget_percentages(label.ingredients)
    return label


def _changed(label: Label, what: str) -> Label:
    label = deepcopy(label)
    label.warn(f"Safe mode: {what}.", PERCENTAGES_DROPPED)
    return label
