import polars as pl
import pytest

from tradewind.places import country_code, country_table, in_usual_codes, place_code, with_place_names
from tradewind.places.countries import listed_names


@pytest.mark.parametrize(
    ("code", "names"),
    {
        "NO": ["no", "NOR", " norway ", "Kingdom of Norway"],
        "NA": ["NA", "Namibia"],
        "KR": ["Korea, Rep.", "Republic of Korea", "South Korea"],
        "KP": ["Korea, North", "Dem. People's Rep. of Korea"],
        "CD": ["Congo, D.R.", "Congo (Kinshasa)"],
        "CG": ["Congo", "Congo, Rep."],
        "TR": ["Türkiye", "Turkiye", "Turkey"],
        "US": ["U.S.A.", "United States of America"],
        "GE": ["Georgia"],
        "CA-QC": ["Québec", "ca-qc"],
        "CN-NM": ["Inner Mongolia"],
        "CN-HU": ["Hubei"],
        "CN-HB": ["Hebei", "CN-HB"],
        "RER": ["rer", "Europe"],
        "RoW": ["ROW", "Rest of the World"],
        "GLO": ["World", "glo"],
    }.items(),
)
def test_a_place_under_its_names(code, names):
    assert {place_code(name) for name in names} == {code}


@pytest.mark.parametrize(
    "name",
    [
        "Asia (ex China)", "Southern Africa", "Inner Mongolia", "New Mexico", "Latin America",
        "Indiana", "CA-QC",
        "Europe without Switzerland", "Former Soviet Union and Poland", "Czechoslovakia", "Northern Ireland",
        "China and India", "Other Africa", "Micronesia", "RER", "",
    ],
)  # fmt: skip
def test_a_region_or_province_is_no_country(name):
    assert country_code(name) is None


def test_no_name_leads_to_another_country_than_its_own():
    rows = [*country_table().select("iso2", "ISO3", "name_short", "name_official").iter_rows()]
    rows += [(code, *names) for code, names in listed_names()["countries"].items()]
    assert [(name, row[0]) for row in rows for name in row if name and country_code(name) != row[0]] == []


def test_the_model_regions_of_premise_are_not_countries():
    assert in_usual_codes({"USA", "World", "US"}) == {"USA": "US", "World": "GLO"}
    assert in_usual_codes({"USA", "World", "US", "CHA", "Norway"}) == {"Norway": "NO"}


def test_people_see_names_beside_codes():
    frame = pl.DataFrame({"name": ["DE"] * 3, "origin": ["DE", "CA-QC", "Elsewhere"]})
    assert with_place_names(frame).rows() == [
        ("DE", "DE (Germany)"),
        ("DE", "CA-QC (Quebec)"),
        ("DE", "Elsewhere"),
    ]
