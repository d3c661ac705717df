import codecs

import pytest

from tradewind.errors import TradewindError
from tradewind.resources.study import load_study
from tradewind.resources.study.profile import load_profile

MINIMAL = '[inventory]\npath = "data"\n'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "study.toml").write_text(MINIMAL)
    return tmp_path


def test_paths_start_at_the_study_and_those_of_set_at_the_working_directory(folder, monkeypatch):
    (elsewhere := folder / "elsewhere" / "data").mkdir(parents=True)
    monkeypatch.chdir(elsewhere.parent)
    assert load_study(folder).inventory.path == folder / "data"
    assert load_study(folder, ["inventory.path=data"]).inventory.path == elsewhere


def test_set_takes_toml_values_and_bare_strings(folder):
    study = load_study(folder, ["regionalize.cutoff = 0.9", "trade.years=[2021, 2022]", "title=A = B"])
    assert (study.regionalize.cutoff, list(study.trade.years), study.title) == (0.9, [2021, 2022], "A = B")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[regionalize]\ncutof = 0.9",
            r"study.toml, regionalize.cutof: unknown key. Did you mean 'regionalize.cutoff'",
        ),
        (
            "[regionalise]\ncutoff = 0.9",
            r"regionalise.cutoff: unknown key. Did you mean 'regionalize.cutoff'",
        ),
        ("[regionalize]\ncutoff = 99", r"regionalize.cutoff: should be less than or equal to 1, but is 99"),
        ("[regionalize]\ncutoff = 0,9", r"not valid TOML.*line 4"),
        ('[regionalize]\ncommodities = "none.csv"', r"regionalize.commodities: .*none.csv does not exist"),
    ],
)
def test_a_mistake_names_file_key_and_cause(folder, text, message):
    (folder / "study.toml").write_text(MINIMAL + text)
    with pytest.raises(TradewindError, match=message):
        load_study(folder)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("cutoff", "write KEY=VALUE"),
        ("regionalize.cutoff=high", "--set, regionalize.cutoff: should be a valid number"),
    ],
)
def test_a_mistake_in_set_is_not_blamed_on_the_file(folder, override, message):
    with pytest.raises(TradewindError, match=message):
        load_study(folder, [override])


@pytest.mark.parametrize(
    ("mark", "encoding"), [(codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le")]
)
def test_a_study_saved_by_notepad_reads(folder, mark, encoding):
    text = f'title = "Türkiye"\n{MINIMAL}'.replace("\n", "\r\n")
    (folder / "study.toml").write_bytes(mark + text.encode(encoding))
    assert load_study(folder).title == "Türkiye"


def test_a_profile_extends_another(folder):
    (folder / "mine.toml").write_text('extends = "ecoinvent"\nkeep_locations = []\ncommodities = "hs.csv"')
    profile = load_profile(load_study(folder, ["inventory.profile=mine.toml"]))
    assert (profile.keep_locations, profile.commodities) == ((), str(folder / "hs.csv"))
    assert [swap.name for swap in profile.swaps] == ["industry power", "electricity", "heat", "waste"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('extends = "mine.toml"', "in a circle"),
        ('extends = "ecoinvent3.10"', "Did you mean 'ecoinvent-3.10'"),
        ('markets = "(market"', "mine.toml, markets: .* is not a valid regular expression"),
    ],
)
def test_a_bad_profile_is_named(folder, text, message):
    (folder / "mine.toml").write_text(text)
    with pytest.raises(TradewindError, match=message):
        load_profile(load_study(folder, ["inventory.profile=mine.toml"]))
