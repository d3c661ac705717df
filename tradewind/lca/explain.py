"""The template, trade and production behind a market or a copy."""

import polars as pl

from tradewind.places.geography import ROW

TEMPLATE_RULES = {
    "own": "The database has this activity in this very place.",
    "provinces": "The database has it in the country's provinces, which are mixed; this one is the largest.",
    "group": "The place has a market group, several markets, or route shares from the study.",
    "region": "The database lacks it in this country, and has it in a region that holds the country.",
    "RoW": "Neither the country nor a region that holds it has this activity, so RoW's is taken.",
    "GLO": "The country, its regions and RoW all lack this activity, so the global one is taken.",
    "fallback": "The activity exists only in unrelated places, and one of them is taken.",
}


def kept_or_row(column: str, selection: pl.DataFrame, role: str) -> pl.Expr:
    """Countries under the cutoff count as RoW. `selection` is that of one commodity."""
    kept = selection.filter(role=role)["country"].implode()
    return pl.when(pl.col(column).is_in(kept)).then(column).otherwise(pl.lit(ROW))


def producers(production: pl.DataFrame, selection: pl.DataFrame) -> pl.DataFrame:
    """One commodity's production by `origin`, and what each figure rests on."""
    origin = kept_or_row("country", selection, "producer")
    return production.group_by(origin=origin, maintain_order=True).agg(
        production_tonnes=pl.col("tonnes").sum(),
        net_exports_tonnes=pl.col("net_exports_tonnes").sum(),
        domestic_tonnes=pl.col("domestic_tonnes").sum(),
        estimated=pl.col("estimated").any(),
        source=pl.when(pl.len() == 1)
        .then(pl.col("source").first())
        .otherwise(pl.format("sum of {} countries under the cutoff", pl.len())),
    )


def supplied(supply: pl.DataFrame, selection: pl.DataFrame, consumer: str) -> pl.DataFrame:
    """The yearly tonnes that give a consumption market its shares."""
    bought = supply.filter(kept_or_row("consumer", selection, "consumer") == consumer)
    origin = kept_or_row("origin", selection, "producer")
    return bought.group_by(origin=origin).agg(supplied_tonnes=pl.col("tonnes").sort().sum())


def imports_as_read(
    flows: pl.DataFrame, changes: pl.DataFrame, selection: pl.DataFrame, consumer: str
) -> pl.DataFrame:
    """Each flow into a consumer as the source has it, and as screening left it."""
    screened = changes.select("year", "exporter", "importer", used="tonnes", screening="reason")
    into = flows.filter(kept_or_row("importer", selection, "consumer") == consumer)
    rows = into.join(screened, on=["year", "exporter", "importer"], how="left").select(
        "exporter",
        "importer",
        "year",
        "value_kusd",
        tonnes_as_read="tonnes",
        tonnes_used=pl.coalesce("used", "tonnes"),
        screening="screening",
    )
    return rows.sort(-pl.col("tonnes_used").sort().sum().over("exporter"), "exporter", "importer", "year")


def origin_mix(inputs: pl.DataFrame, product: str) -> pl.DataFrame:
    """A trade market's `share` of each `origin`, and what it adds to the score of one unit."""
    own = inputs.filter(product=product, kind="production")
    by_origin = own.group_by(origin="location").agg(pl.col("amount", "score").sort().sum())
    return by_origin.select(
        "origin", share=pl.col("amount") / pl.col("amount").sort().sum(), score="score"
    ).sort("share", "origin", descending=[True, False])
