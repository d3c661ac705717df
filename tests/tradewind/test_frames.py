from collections import Counter

import numpy as np
import polars as pl
import pytest

from tradewind.frames import dense_groups, sums_by


@pytest.mark.parametrize("years", [[2020, 2021], [-5, 10**12]])
@pytest.mark.parametrize("texts", [pl.String, pl.Categorical])
def test_sums_and_groups_equal_a_plain_count(years, texts):
    random = np.random.default_rng(0)
    codes = pl.Series(random.choice(["b", "", "ä", "a long name of a place", "B"], 200)).cast(texts)
    frame = pl.DataFrame({"code": codes, "year": random.choice(years, 200), "tonnes": np.arange(200.0)})
    expected = Counter()
    for code, year, tonnes in frame.iter_rows():
        expected[code, year] += tonnes
    assert sums_by(frame, ["code", "year"], "tonnes").rows() == [(*k, v) for k, v in sorted(expected.items())]
    groups, rows = dense_groups(keys := frame.drop("tonnes"))
    assert keys[rows].rows() == sorted(expected)
    assert keys[rows[groups]].equals(keys)


def test_keys_too_many_for_32_bits_stay_apart():
    frame = pl.DataFrame({name: np.arange(2000)[::-1] for name in "abc"} | {"tonnes": 1.0})
    assert sums_by(frame, list("abc"), "tonnes").equals(frame.reverse())
