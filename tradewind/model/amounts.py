"""From a model's rows to lines with a number each: parameters, formulas and amounts such as `5 kWh`."""

import math
import re
from collections.abc import Mapping
from numbers import Real

import polars as pl

from tradewind.errors import TradewindError, suggestion
from tradewind.formulas import FormulaError, evaluate, resolve
from tradewind.model.faults import Faults
from tradewind.units import amount_and_unit

PARAMETER = "parameter"
"""As a row's unit, it makes the row give a parameter's default."""
Parameters = Mapping[str, float | str]
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")


def with_amounts(
    rows: pl.DataFrame, default_name: str, given: Parameters, faults: Faults
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The lines, and the `value` of each `parameter`. A row has an `amount`, or else a `formula`.

    A parameter that is `given` goes before a model's own, and that before one of the whole file.
    """
    is_parameter = (pl.col("unit").str.to_lowercase() == PARAMETER).fill_null(False)
    defined = rows.filter(is_parameter)
    lines = rows.filter(~is_parameter).with_columns(pl.col("model").fill_null(default_name))
    _refuse_unused(given, rows, defined["item"])
    values = _values(defined, lines["model"], given, faults)

    formulas = lines.filter(pl.col("amount").is_null(), pl.col("formula").is_not_null())
    worked = []
    for model, text, unit, at in formulas.group_by("model", "formula", "unit").agg("row").iter_rows():
        try:
            if (known := values.get(model, values[None])) is not None:
                amount, unit_given = _amount(text, unit, known)
                worked += [(row, amount, unit_given) for row in at]
        except FormulaError as error:
            faults.add(at, f"the amount {text!r} cannot be worked out: {error}")
    results = pl.DataFrame(worked, {"row": pl.Int64, "amount": pl.Float64, "unit": pl.String}, orient="row")
    listed = [(model, *pair) for model, known in values.items() for pair in (known or {}).items()]
    schema = {"model": pl.String, PARAMETER: pl.String, "value": pl.Float64}
    return lines.update(results, on="row").sort("row"), pl.DataFrame(listed, schema, orient="row")


def _amount(text: str, unit: str | None, values: Mapping[str, float]) -> tuple[float, str | None]:
    try:
        return evaluate(text.removeprefix("="), values), unit
    except FormulaError:
        amount, own_unit = amount_and_unit(text) or (math.nan, None)
        if unit or not (own_unit and own_unit[0].isalpha() and math.isfinite(amount)):
            raise
        return amount, own_unit


def _values(
    defined: pl.DataFrame, models: pl.Series, given: Parameters, faults: Faults
) -> dict[str | None, dict[str, float] | None]:
    """For the whole file (None) and each model that has parameters of its own. None if they have a fault."""
    scopes: dict[str | None, dict[str, float | str]] = {None: {}}
    for row in defined.drop_nulls("item").iter_rows(named=True):
        model, name = row["model"], row["item"]
        scope = scopes.setdefault(model, {})
        if not _NAME.fullmatch(name):
            faults.add([row["row"]], f"a parameter's name is made of letters, digits and _, unlike {name!r}")
        elif name.lower() in map(str.lower, scope):
            faults.add([row["row"]], f"the parameter {name!r} is given a second time")
        elif model is not None and model not in models:
            faults.add([row["row"]], f"the parameter is of the model {model!r}, which has no lines")
        elif row["amount"] is not None or row["formula"]:
            scope[name] = row["formula"].removeprefix("=") if row["amount"] is None else row["amount"]
    values: dict[str | None, dict[str, float] | None] = {}
    for model, scope in scopes.items():
        merged = {
            name.lower(): (name, value)
            for part in (scopes[None], scope, given)
            for name, value in part.items()
        }
        try:
            values[model] = dict(resolve(dict(merged.values())))
        except FormulaError as error:
            if (own := defined.filter(pl.col("model").eq_missing(model))).is_empty():
                raise TradewindError(f"The parameters cannot be worked out: {error}") from None
            faults.add(own["row"], f"the parameters cannot be worked out: {error}")
            values[model] = None
    return values


def _refuse_unused(given: Parameters, rows: pl.DataFrame, defined: pl.Series) -> None:
    """A misspelt name would leave the default in force without a word."""
    texts = [*rows["formula"].drop_nulls().unique(), *(v for v in given.values() if isinstance(v, str))]
    used = {name.lower() for text in [*texts, *defined.drop_nulls()] for name in _NAME.findall(text)}
    for name, value in given.items():
        if str(name).lower() not in used:
            raise TradewindError(f"The model has no parameter {name!r}.{suggestion(str(name), used)}")
        if not isinstance(value, str) and not (isinstance(value, Real) and math.isfinite(value)):
            raise TradewindError(
                f"The parameter {name!r} must be a finite number or a formula, not {value!r}."
            )
