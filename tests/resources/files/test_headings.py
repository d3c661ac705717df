import pytest

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.resources.files.tabular import Field, read_table

FIELDS = [
    Field("country", aliases=("location",)),
    Field("volume", "number", aliases=("production",)),
    *(Field(name, required=False, blank=True) for name in ("unit", "partner_iso3", "comment")),
]


def read(tmp_path, text, coverage=None):
    (tmp_path / "a.csv").write_text(text)
    return read_table(tmp_path / "a.csv", FIELDS, coverage=coverage).select("country", "volume").rows()


@pytest.mark.parametrize("heading", ["unti", "Units", "unt", "unnit", "Unit:", "unit (SI)", "PartnerISO3"])
def test_a_misspelt_optional_heading_is_refused(tmp_path, heading):
    with pytest.raises(InputError, match=r"header: has a column .*Did you mean '(unit|partner_iso3)'"):
        read(tmp_path, f"country,volume,{heading}\nIN,4,kt\n")


@pytest.mark.parametrize("headings", ["unit,units", "comments,partner_iso2", "unit price,until"])
def test_other_columns_are_left_alone(tmp_path, headings):
    assert read(tmp_path, f"country,volume,{headings}\nIN,4,a,b\n") == [("IN", 4)]


def test_two_headings_of_one_field_fill_each_other_and_their_numbers_must_agree(tmp_path):
    table = "country,production,volume\nIN,4,\nCN,,40\nNO,1.0,1\n"
    assert read(tmp_path, table) == [("IN", 4), ("CN", 40), ("NO", 1)]
    with pytest.raises(InputError, match="row 5: 'volume' and 'production' mean the same, but give 3"):
        read(tmp_path, table + "SE,2,3\n")


def test_of_two_texts_the_preferred_is_used_with_a_warning(tmp_path, caplog):
    coverage = Coverage()
    assert read(tmp_path, "location,country,volume\nNO,Norway,1\n", coverage) == [("Norway", 1)]
    assert coverage.frame().select("topic", "count").rows() == [("column given twice", 1)]
    assert "'country' and 'location' mean the same" in caplog.text
