import math

import pytest

from tradewind.formulas import FormulaError, Scope, evaluate, resolve


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * Load ^ 2", 19),
        ("10 - 4 - 3", 3),
        ("-2^2", 4),
        ("2^3^2", 64),
        ("-2**2", -4),
        ("2^-1 + .5 + 1.E1", 11),
        ("IF(load > 2 && lambda = 0; 5; 1 / lambda)", 5),
        ("iif(load <> 3 | false; 1; 2)", 2),
        ("(1 < 2) xor true()", 0),
        ("max(1; load; 2) + min(4; 5)", 7),
        ("max(1, load)", 3),
        ("log(100) + ln(e) + sqr(load)", 12),
        ("round(2.5) + round(-2.5) + int(-1.7) + frac(1.25)", 0.25),
        ("-7 div 2 + -7 mod 2", -4),
        ("pi() / pi * avg(1; 2; 6)", 3),
    ],
)
def test_formulas_follow_openlca(text, expected):
    assert evaluate(text, {"LOAD": 3, "lambda": 0}) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "ends too early"),
        ("2 * (3", "ends too early"),
        ("1,5 * load", "',' is out of place"),
        ("max(1,5; 2)", "',' is out of place"),
        ("laod", "Did you mean 'load'"),
        ("1 / (load - 3)", "divides by zero"),
        ("9^(9^9)", "too large"),
        ("1e999", "too large"),
        ("(-8)^0.5", "not defined"),
        ("sqrt(1; 2)", "does not take 2"),
        ("rand()", "every run"),
        ("open(1)", "no function 'open'"),
        ("load.real", "out of place"),
        pytest.param("(" * 2000 + "1" + ")" * 2000, "nested too deeply", id="deep"),
        pytest.param("1+" * 6000 + "1", "longer than", id="long"),
    ],
)
def test_a_faulty_formula_says_why(text, cause):
    with pytest.raises(FormulaError, match=cause):
        evaluate(text, {"load": 3})


def test_parameters_use_each_other_in_any_order():
    assert resolve({"Area": "pi * R^2", "r": "d / 2", "d": 4}) == {"Area": math.pi * 4, "r": 2, "d": 4}


def test_a_circle_of_parameters_is_named():
    with pytest.raises(FormulaError, match="a -> b -> a"):
        resolve({"a": "b + 1", "b": "A"})


def test_a_formula_sees_the_scope_that_defines_it_and_an_unused_fault_does_no_harm():
    inner = Scope({"a": 10, "broken": "1 / 0"}, Scope({"a": 1, "b": "2 * a"}))
    assert inner.evaluate("a + b") == 12
