"""From the distributions that files list to the parameters of `stats_arrays`."""

from dataclasses import replace

import polars as pl

from tradewind.coverage import Coverage
from tradewind.inventory import Inventory
from tradewind.inventory.datasets import LOGNORMAL, NORMAL, TRIANGULAR, UNIFORM, UNSUPPORTED

_NAMES = {
    LOGNORMAL: "lognormal",
    NORMAL: "normal",
    UNIFORM: "uniform",
    TRIANGULAR: "triangular",
    UNSUPPORTED: "other",
}
_KIND, _AMOUNT, _CENTRE = pl.col("uncertainty_type"), pl.col("amount"), pl.col("centre")
_LOW, _HIGH = pl.col("minimum"), pl.col("maximum")
_HAS_SCALE, _HAS_BOUNDS = _KIND.is_in([LOGNORMAL, NORMAL]), _KIND.is_in([UNIFORM, TRIANGULAR])
_ROUNDING = 0.01
# bw2io's rule on importing ecoinvent. At a scale of 2.5, a lognormal's mean is 23 times its median.
_WIDEST_SCALE, _RESET_SCALE = 2.5, 0.25


def screened(exchanges: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    """Make exchanges certain where their distribution cannot be drawn from, or is of another amount."""
    slack = _ROUNDING * _AMOUNT.abs()
    is_outside = ((_LOW - slack > _AMOUNT) | (_HIGH + slack < _AMOUNT) | (_LOW >= _HIGH)).fill_null(False)
    is_usable = (
        (_HAS_SCALE & (pl.col("scale") > 0) & ((_KIND == NORMAL) | (_AMOUNT != 0)) & ~is_outside)
        | (
            _HAS_BOUNDS
            & (_LOW < _HIGH)
            & _AMOUNT.is_between(_LOW - slack, _HIGH + slack)
            & pl.coalesce(_CENTRE, _AMOUNT).is_between(_LOW, _HIGH).or_(_KIND == UNIFORM)
        )
    ).fill_null(False)
    name = _KIND.replace_strict(_NAMES, return_dtype=pl.String)
    uncertain = exchanges.filter(_KIND.is_not_null())
    coverage.add(
        "uncertainty not used",
        "The distribution is not supported, has no spread or excludes its amount, which is taken as certain.",
        uncertain.filter(~is_usable).select(subject=name),
    )
    coverage.add(
        "uncertainty recentred",
        "Its stated median or mean differs from the amount, so the distribution is centred on the amount.",
        uncertain.filter(is_usable, _HAS_SCALE, (_CENTRE.abs() - _AMOUNT.abs()).abs() > slack).select(
            subject=name
        ),
    )
    return exchanges.with_columns(pl.when(is_usable).then(_KIND))


def scaled(exchanges: pl.DataFrame) -> pl.DataFrame:
    """Multiply each amount, and its distribution, by its `factor`."""
    factor = pl.col("factor")
    amount, is_turned = _AMOUNT * factor, factor < 0
    return exchanges.with_columns(
        amount=amount,
        loc=pl.when(_KIND == LOGNORMAL)
        .then(amount.abs().log())
        .when(_KIND == NORMAL)
        .then(amount)
        .when(_KIND == TRIANGULAR)
        .then(pl.coalesce(_CENTRE, _AMOUNT) * factor),
        scale=pl.when(_KIND == LOGNORMAL)
        .then("scale")
        .when(_KIND == NORMAL)
        .then(pl.col("scale") * factor.abs()),
        minimum=pl.when(_KIND.is_not_null()).then(pl.when(is_turned).then(_HIGH).otherwise(_LOW) * factor),
        maximum=pl.when(_KIND.is_not_null()).then(pl.when(is_turned).then(_LOW).otherwise(_HIGH) * factor),
    )


def with_narrowed_lognormals(inventory: Inventory, coverage: Coverage) -> Inventory:
    """Reset lognormals so wide that one draw would decide a Monte Carlo mean, whatever the format."""
    is_wide = (_KIND == LOGNORMAL) & (pl.col("scale") > _WIDEST_SCALE)
    labels = inventory.processes.select("process_id", label=pl.format("{} [{}]", "name", "location"))
    names = {
        "supplier_id": (inventory.inputs, inventory.processes.select("product", supplier_id="process_id")),
        "flow_id": (inventory.emissions, inventory.flows.select("flow_id", product="name")),
    }
    for key, (exchanges, named) in names.items():
        wide = exchanges.filter(is_wide).join(labels, on="process_id").join(named, on=key)
        coverage.add(
            "wide lognormal",
            f"Its scale is above {_WIDEST_SCALE}, so Monte Carlo draws it with a scale of {_RESET_SCALE}.",
            wide.select(subject=pl.format("{}: {}", "label", "product")),
        )
    scale = pl.when(is_wide).then(_RESET_SCALE).otherwise("scale")
    return replace(
        inventory,
        inputs=inventory.inputs.with_columns(scale=scale),
        emissions=inventory.emissions.with_columns(scale=scale),
    )
