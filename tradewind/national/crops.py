"""A crop's recipe in each country: what a tonne takes there, over what it takes in the template's place."""

from collections.abc import Mapping

import polars as pl

from tradewind.coverage import Coverage
from tradewind.frames import total
from tradewind.national.adjustments import ASKED, has_own_data
from tradewind.national.crop_exchanges import (
    FIELD_WORK,
    IRRIGATION,
    LAND,
    NITROGEN,
    PHOSPHORUS,
    POTASSIUM,
    SOIL_NITROGEN,
    field_exchanges,
)
from tradewind.places.geography import GLOBAL, ROW
from tradewind.regionalize.originals import Originals

# Residues, fixation and deposition, at the world's yield. Without them the nitrous oxide of soya, which gets
# next to no fertiliser, would rise twentyfold with a few kg of it. A round convention.
_OTHER_NITROGEN_KG_PER_HA = 50
# Where yields are far lower, fields are not worked by the template's machines.
_FIELD_WORK_LIMIT = 4.0
_UNITS = {
    LAND: "ha/t",
    FIELD_WORK: "ha/t",
    NITROGEN: "kg N/t",
    SOIL_NITROGEN: "kg N/t",
    PHOSPHORUS: "kg P2O5/t",
    POTASSIUM: "kg K2O/t",
    IRRIGATION: "m3/t",
}


def asked_by_crops(
    originals: Originals,
    statistics: pl.DataFrame,
    copies: pl.DataFrame,
    exchanges: pl.DataFrame,
    inputs: Mapping[str, str],
    limit: float,
    coverage: Coverage,
) -> pl.DataFrame:
    """`statistics` have `hectares` and `tonnes` for each `product` and `country`.

    They may also have each fertiliser in kg per hectare, and irrigation in m3 per tonne.
    """
    needs = _per_tonne(statistics)
    driven = field_exchanges(exchanges.join(needs, on="product", how="semi"), inputs)
    copies = copies.join(needs, on="product", how="semi")
    coverage.add(
        "crop without a field",
        "The template occupies no cropland, so crop statistics do not apply to it.",
        copies.join(driven, on="template_id", how="anti").select(subject="name"),
    )
    fields = copies.join(driven, on="template_id", how="semi")
    coverage.add(
        "crop with own data set",
        "The country has a data set of its own, which is never adjusted.",
        fields.filter(has_own_data()).select(subject=pl.format("{} [{}]", "product", "location")),
    )
    countries = needs.select("product", "country").unique()
    places = originals.processes.select(template_id="process_id", place="location")
    pairs = (
        fields.filter(~has_own_data())
        .join(places, on="template_id")
        .join(needs.select("driver").unique(), how="cross")
    )
    here = _mean(needs, _members_of_copies(copies, countries), "process_id")
    there = _mean(needs, _members_of_templates(originals, fields, countries), "template_id")
    pairs = pairs.join(here.rename({"need": "here"}), on=["process_id", "driver"], how="left")
    pairs = pairs.join(there.rename({"need": "there"}), on=["template_id", "driver"], how="left")
    _count_gaps(pairs, driven, coverage)
    factors = _with_factors(pairs.drop_nulls(["here", "there"]), limit)
    return factors.join(driven, on=["template_id", "driver"]).select(ASKED)


def _per_tonne(statistics: pl.DataFrame) -> pl.DataFrame:
    """The `need` of a tonne for each `driver`."""
    area = pl.col("hectares") / pl.col("tonnes")
    needs = {LAND: area, FIELD_WORK: area}
    if NITROGEN in statistics:
        needs |= {name: pl.col(name) * area for name in (NITROGEN, PHOSPHORUS, POTASSIUM)}
        world_area = (total("hectares") / total("tonnes")).over("product")
        needs[SOIL_NITROGEN] = needs[NITROGEN] + _OTHER_NITROGEN_KG_PER_HA * world_area
    if IRRIGATION in statistics:
        needs[IRRIGATION] = pl.col(IRRIGATION)
    key = ["product", "country", "tonnes"]
    return statistics.select(*key, **needs).unpivot(index=key, variable_name="driver", value_name="need")


def _members_of_copies(copies: pl.DataFrame, countries: pl.DataFrame) -> pl.DataFrame:
    """RoW's copy stands for the countries without one."""
    named = copies.select("process_id", "product", country="location")
    rest = countries.join(named, on=["product", "country"], how="anti")
    return pl.concat([named, named.filter(country=ROW).drop("country").join(rest, on="product")])


def _members_of_templates(
    originals: Originals, copies: pl.DataFrame, countries: pl.DataFrame
) -> pl.DataFrame:
    """RoW's data set stands for the countries without one, and a province's for its country."""
    makers, geography = originals.makers.rename({"process_id": "template_id"}), originals.geography
    templates = makers.join(copies, on="template_id", how="semi").select(
        "template_id", "product", "name", candidate=pl.coalesce("country", "location")
    )
    around = geography.ladder(countries["country"].unique(), [ROW, GLOBAL]).select(
        "candidate", country="location"
    )
    members = templates.join(around, on="candidate")
    covered = makers.select("product", "name", "country", candidate=pl.lit(ROW))
    return members.join(covered, on=covered.columns, how="anti").select("template_id", "product", "country")


def _mean(needs: pl.DataFrame, members: pl.DataFrame, key: str) -> pl.DataFrame:
    """Over the members that have a figure, weighted by their output."""
    known = members.join(needs.drop_nulls("need"), on=["product", "country"])
    weighted = known.with_columns(pl.col("need") * pl.col("tonnes"))
    return weighted.group_by(key, "driver").agg(total("need") / total("tonnes"))


def _with_factors(pairs: pl.DataFrame, limit: float) -> pl.DataFrame:
    here, there = pl.col("here"), pl.col("there")
    most = pl.when(driver=FIELD_WORK).then(min(limit, _FIELD_WORK_LIMIT)).otherwise(limit)
    return pairs.with_columns(
        factor=pl.when(here == there).then(1.0).otherwise(here / there),
        most=most,
        # Many fields are not irrigated at all.
        least=pl.when(driver=IRRIGATION).then(0.0).otherwise(1 / most),
        basis=pl.format(
            "{}: {} {}, against {} in {}",
            "driver",
            here.round_sig_figs(3),
            pl.col("driver").replace_strict(_UNITS),
            there.round_sig_figs(3),
            "place",
        ),
    )


def _count_gaps(pairs: pl.DataFrame, driven: pl.DataFrame, coverage: Coverage) -> None:
    on, subject = ["template_id", "driver"], pl.format("{}: {}", "product", "driver")
    unknown = pl.col("here").is_null() | pl.col("there").is_null()
    coverage.add(
        "crop statistic missing",
        "The country or the template's place has no figure, so the template's amount for a tonne stands.",
        pairs.join(driven, on=on, how="semi").filter(unknown).select(subject=subject),
    )
    coverage.add(
        "nothing to adjust",
        "The country's fields take this, but the template has no such exchange, and none is added.",
        pairs.join(driven, on=on, how="anti").filter(pl.col("here") > 0).select(subject=subject),
    )
