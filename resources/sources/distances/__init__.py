"""Distances between countries: the user's files where they have a pair, and libraries' data for the rest."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.freight.routes import choose_routes, overlaid

from ...study.keys.freight import FreightSettings
from .built_in import built_in_facts
from .published import read_cerdi, read_geodist


def read_routes(settings: FreightSettings, coverage: Coverage) -> pl.DataFrame:
    """The `freight_routes` table, for all pairs of countries."""
    facts = built_in_facts()
    if settings.geodist:
        facts = overlaid(facts, read_geodist(settings.geodist, coverage))
    if settings.cerdi:
        facts = overlaid(facts, read_cerdi(settings.cerdi, coverage))
    return choose_routes(facts)
