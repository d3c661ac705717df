"""The regions of the integrated assessment models, in which premise places its data sets."""

from collections.abc import Collection

from tradewind.places.countries import country_table

# Codes that only these models use.
_SIGNS = {
    "REMIND": {"CAZ", "CHA", "EUR", "NEU", "OAS", "REF", "SSA"},
    "IMAGE": {"CEU", "INDO", "JAP", "RCAM", "RSAF", "RSAM", "RSAS", "SEAS", "STAN"},
    "MESSAGE": {"PAO", "PAS", "RCPA"},
    "TIAM": {"CSA", "ODA", "SKO"},
}
# premise's codes, where they are not the names that `country_converter` gives the regions.
_CODES = {
    "IMAGE": {
        "Brazil": "BRA", "Canada": "CAN", "Central America": "RCAM", "Central Asia": "STAN",
        "Central Europe": "CEU", "China region": "CHN", "Eastern Africa": "EAF", "India": "INDIA",
        "Indonesia region": "INDO", "Japan": "JAP", "Korea region": "KOR", "Mexico": "MEX",
        "Middle East": "ME", "Northern Africa": "NAF", "Oceania": "OCE", "Rest of South America": "RSAM",
        "Rest of South Asia": "RSAS", "Rest of Southern Africa": "RSAF", "Russia region": "RUS",
        "South Africa": "SAF", "Southeastern Asia": "SEAS", "Turkey": "TUR", "Ukraine region": "UKR",
        "Western Africa": "WAF", "Western Europe": "WEU",
    },
    "MESSAGE": {"CPA": "RCPA", "LAC": "LAM"},
}  # fmt: skip


def model_of(places: Collection[str]) -> str | None:
    """The model whose regions are among a database's places."""
    model = max(_SIGNS, key=lambda name: len(_SIGNS[name].intersection(places)))
    return None if _SIGNS[model].isdisjoint(places) else model


def model_regions(places: Collection[str]) -> dict[str, list[str]]:
    """The countries of each model region among `places`, the wider regions first."""
    if (model := model_of(places)) is None:
        return {}
    table, members = country_table(), {}
    if model in table.columns:
        for country, name in table.select("iso2", model).drop_nulls().iter_rows():
            members.setdefault(_CODES.get(model, {}).get(name, name), []).append(country)
    # A region of one country bears its ISO3 code.
    members |= {
        code: [country] for country, code in table.select("iso2", "ISO3").iter_rows() if code not in members
    }
    return {region: countries for region, countries in members.items() if region in places}
