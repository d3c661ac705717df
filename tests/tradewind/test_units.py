import polars as pl
import pytest

from tradewind.units import UnitError, amount_and_unit, conversion, measured_in, ratio, reference_unit, yearly


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ("tonne", "kg", 1e3),
        ("Tonnes", "kilogram", 1e3),
        ("metric tons", "t", 1),
        ("Mt", "t", 1e6),
        ("Mg", "mg", 1e9),
        ("KT", "t", 1e3),
        ("µg", "g", 1e-6),
        ("thousand metric dry tons", "t", 1e3),
        ("1000 t", "kg", 1e6),
        ("Mio m3", "m³", 1e6),
        ("litre", "cubic meter", 1e-3),
        ("cubic metres", "L", 1e3),
        ("kwh", "MJ", 3.6),
        ("Kilowatt hours", "MWh", 1e-3),
        ("tkm", "metric ton*km", 1),
        ("ton kilometer", "kg·km", 1e3),
        ("tonne-kilometres", "t.km", 1),
        ("t*mi", "tkm", 1.609344),
        ("person kilometer", "pkm", 1),
        ("square meter-year", "m2a", 1),
        ("ha*a", "m2*year", 1e4),
        ("kilo Becquerel", "Bq", 1e3),
        ("kbq", "MBq", 1e-3),
        ("lb", "g", 453.59237),
        ("Item(s)", "unit", 1),
        ("EUR2005", "eur2005", 1),
        ("ton", "ton", 1),
        ("kg", "m3", None),
        ("Nm3", "m3", None),
        ("ms", "m", None),
        ("tkm", "t", None),
    ],
)
def test_spellings(source, target, expected):
    if expected is None:
        with pytest.raises(UnitError, match="does not convert"):
            conversion(source, target)
    else:
        assert conversion(source, target) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("unit", ["mt", "MT", "ton", "Tons", "thousand tons", "MG"])
def test_an_ambiguous_unit_is_refused_with_its_meanings(unit):
    with pytest.raises(UnitError, match=r"may mean .*; write"):
        conversion(unit, "kg")


def test_a_mass_converts_to_a_product_of_known_mass():
    assert conversion("t", "m3", mass_kg=0.8) == 1250


def test_columns():
    frame = pl.DataFrame({"a": ["t", "litre", None], "b": ["g", "kg", "kg"]})
    assert frame.select(r=ratio("a", "b"), m=measured_in("a", "kg")).rows() == [
        (1e6, 1e3),
        *[(None, None)] * 2,
    ]


def test_references_amounts_and_yearly_units():
    assert [reference_unit(u) for u in (["g", "t"], ["g", "kilogram"], ["ha*a"], ["bale"])] == [
        "kg", "kilogram", "m2*year", "bale",
    ]  # fmt: skip
    assert [amount_and_unit(t) for t in ("5 kWh", "-1e3", "2t", "1,5 kg", "x")] == [
        (5, "kWh"), (-1000, None), (2, "t"), None, None,
    ]  # fmt: skip
    assert [yearly(u) for u in ("kt/yr", "tonnes per year", "kg/m3")] == ["kt", "tonnes", "kg/m3"]
