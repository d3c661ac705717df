"""The unit of flow that a factor is per, and its conversion to the inventory's."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.units import UNKNOWN, kind, measured_in, ratio, size, why_not

UNIT_COLUMNS = ("flow_name", "flow_unit", "own_unit", "scale")

# ecoinvent's units, by the start of a flow's name. The first that fits counts, and any other flow is in kg.
_ECOINVENT_UNITS = {
    r"occupation, arable, \w+ tillage \(obsolete\)": "m2",
    r"occupation, ": "m2*year",
    r"transformation, ": "m2",
    r"volume occupied, reservoir": "m3*year",
    r"(water|volume occupied|wood, .*standing|gas, natural|gas, mine)($|, )": "m3",
    r"(energy, |heat, waste|radiation, )": "MJ",
    r"argon-40$": "kg",
    r"([a-z]+-\d{1,3}m?($|, )|tritium$|[a-z]+[ -]alpha$|radioactive species|[a-z ]+, radioactive)": "kBq",
}
WATER = r"(?i)^water($|, )"
_WATER_KG_PER_M3 = 1000.0


def ecoinvent_unit(name: str) -> pl.Expr:
    """The unit that the built-in methods' factors are per; their workbooks do not give it."""
    return pl.coalesce(
        *(
            pl.when(pl.col(name).str.contains(f"(?i)^{pattern}")).then(pl.lit(unit))
            for pattern, unit in _ECOINVENT_UNITS.items()
        ),
        pl.lit("kg"),
    )


def has_placeholder_units(flows: pl.DataFrame) -> bool:
    """Whether all flows bear one unit of mass, even those of land, which no mass can measure."""
    is_land = ecoinvent_unit("name").is_in(["m2", "m2*year"])
    return flows.select(
        (kind("unit") == "kg").all() & (pl.col("unit").n_unique() == 1) & is_land.any()
    ).item()


def per_own_unit(matched: pl.DataFrame, source: str, coverage: Coverage) -> pl.DataFrame:
    """Turn each `factor` from per `flow_unit` into per `own_unit`, unless the flow has a `scale` for that.

    A factor without a `flow_unit` is per the flow's own unit, and a flow without a unit is in the factor's.
    """
    is_stated = pl.col("flow_unit").is_not_null() & (pl.col("own_unit") != UNKNOWN)
    as_water = pl.when(pl.col("flow_name").str.contains(WATER)).then(
        water_m3("own_unit") / water_m3("flow_unit")
    )
    forms = (
        matched.select(UNIT_COLUMNS)
        .unique()
        .with_columns(
            direct=pl.coalesce("scale", pl.when(~is_stated).then(1.0), ratio("own_unit", "flow_unit"))
        )
        .with_columns(conversion=pl.coalesce("direct", as_water))
    )
    converted = matched.join(forms, on=UNIT_COLUMNS, nulls_equal=True, maintain_order="left")
    _refuse_misfits(converted, source)
    _refuse_doubtful(converted, source)
    coverage.add(
        "water converted",
        "The inventory and the method give it by mass and by volume, so a cubic metre is taken as 1,000 kg.",
        forms.filter(pl.col("direct").is_null()).select(subject="flow_name"),
    )
    return converted.with_columns(pl.col("factor") * pl.col("conversion"))


def water_m3(unit: str) -> pl.Expr:
    return pl.coalesce(measured_in(unit, "m3"), measured_in(unit, "kg") / _WATER_KG_PER_M3)


def _refuse_misfits(converted: pl.DataFrame, source: str) -> None:
    misfits = converted.filter(pl.col("conversion").is_null()).sort("flow_id", "row")
    for row in misfits.head(1).iter_rows(named=True):
        cause = "the factor of {flow_name!r} is per {flow_unit}, and the inventory has it in {own_unit}: "
        cause = cause.format(**row) + str(why_not(row["own_unit"], row["flow_unit"]))
        raise InputError(source, cause, row["row"] and f"row {row['row']}")


def _refuse_doubtful(converted: pl.DataFrame, source: str) -> None:
    """One row without a unit cannot serve flows in two."""
    bare = converted.filter(
        pl.col("flow_unit").is_null(), pl.col("scale").is_null(), pl.col("own_unit") != UNKNOWN
    )
    units = bare.drop_nulls("row").select("row", "flow_name", "own_unit").unique()
    several = units.with_columns(unit=pl.struct(kind=kind("own_unit"), size=size("own_unit")))
    several = several.filter(pl.col("unit").n_unique().over("row") > 1).sort("row", "own_unit")
    for row, name, *_ in several.head(1).iter_rows():
        listed = " and ".join(several.filter(row=row)["own_unit"].unique(maintain_order=True))
        cause = f"the inventory has {name!r} in {listed}; say in a column flow_unit what its factor is per"
        raise InputError(source, cause, f"row {row}")
