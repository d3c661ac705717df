"""Which statistic each exchange of a field follows. The patterns are model-labelled."""

from collections.abc import Mapping

import polars as pl

LAND, FIELD_WORK, IRRIGATION = "land", "field work", "irrigation"
NITROGEN, SOIL_NITROGEN, PHOSPHORUS, POTASSIUM = "nitrogen", "soil nitrogen", "phosphorus", "potassium"

# The first that fits counts: spreading is no fertiliser, and ammonium phosphate is bought for its phosphorus.
_INPUTS = {
    IRRIGATION: r"(?i)^irrigati",
    FIELD_WORK: r"(?i)^(tillage|sowing|planting|fertilising|application of|hoeing|mulching|mowing|swath"
    r"|baling|chopping|haying|pesticide|(quick)?lime\b)|harvest(ing\b|,)|for sowing$"
    r"|^(diesel|gasoline|petrol)\b.*(burned|combusted) in",
    PHOSPHORUS: r"(?i)^(inorganic )?phosph\w+ (fertili|rock)|superphosphate|^(mono|di)ammonium phosphate",
    POTASSIUM: r"(?i)^(inorganic )?potassium (fertili|chloride|sulfate|nitrate)|^potash",
    NITROGEN: r"(?i)^(inorganic )?nitrogen fertili|^(urea|ammonia)\b|ammonium (nitrate|sulfate)"
    r"|^calcium nitrate|^fertili[sz]er\b",
}
# Found in a flow's name, followed by `::` and its compartment.
_FLOWS = {
    LAND: r"(?i)^(occupation|transformation|land use)\b",
    SOIL_NITROGEN: r"(?i)^(dinitrogen monoxide|nitrous oxide)::|^(nitrate|nitrogen)::.*water",
    NITROGEN: r"(?i)^(ammonia|nitrogen (di)?oxides?|nitric oxide)::.*air",
    PHOSPHORUS: r"(?i)^(ortho)?phosph(ate|orus)( compounds)?::.*water",
}
_CROPLAND = r"(?i)^(occupation|land use)\b.*(crop|arable|agricultur)"
_FERTILISER_OF = {NITROGEN: NITROGEN, SOIL_NITROGEN: NITROGEN, PHOSPHORUS: PHOSPHORUS}


def field_exchanges(exchanges: pl.DataFrame, inputs: Mapping[str, str]) -> pl.DataFrame:
    """The exchanges of templates that occupy cropland, each with the `driver` that it follows.

    All water follows irrigation, whether it is bought, drawn or given off, so a field's balance holds.
    An emission follows a fertiliser only if the template buys that fertiliser.
    """
    flow, is_input = pl.format("{}::{}", "exchange", "compartment"), pl.col("is_input")
    fields = exchanges.filter((~is_input & flow.str.contains(_CROPLAND)).any().over("template_id"))
    patterns = [*inputs.items(), *(pair for pair in _INPUTS.items() if pair[0] not in inputs)]
    rules = [
        (IRRIGATION, pl.col("is_water")),
        *((driver, is_input & pl.col("exchange").str.contains(pattern)) for driver, pattern in patterns),
        *((driver, ~is_input & flow.str.contains(pattern)) for driver, pattern in _FLOWS.items()),
    ]
    driven = fields.with_columns(
        driver=pl.coalesce(pl.when(fits).then(pl.lit(driver)) for driver, fits in rules)
    ).drop_nulls("driver")
    bought = driven.filter(is_input).select("template_id", source="driver")
    sourced = driven.with_columns(source=pl.col("driver").replace_strict(_FERTILISER_OF, default=None))
    return driven.join(
        sourced.drop_nulls("source").join(bought, on=["template_id", "source"], how="anti"),
        on=["is_input", "exchange_key"],
        how="anti",
    )
