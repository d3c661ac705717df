"""Spellings of HS codes, and how a figure for several codes reaches each."""

import random

import polars as pl
import pytest

from tradewind.hs import normal_hs
from tradewind.trade.headings import Pattern, divided_volumes

SPELLINGS = {
    "760110": ["7601.1", "7601,1", "7601.10", "760110.0", "760110.00", "7601.10.00", "76011000", "76.01.10",
               "7601 10", "HS 7601.10", "'760110", "7601.10.3000"],
    "010121": ["10121", "101.21", "10121.0", "0101.21", "1012100"],
    "070310": ["703.1"],
    "1001": ["1001", "1001.0", "10.01"],
    "7610": ["76.1"],
    "0101": ["101", "1.01"],
    "9999AA": ["9999aa"],
    None: ["76011", "760", "760.110", "101.210", "10.121", "7601.1.0",
           "7601.0999999999", "-7601", "0", "7.6E+5", ""],
}  # fmt: skip


@pytest.mark.parametrize(("text", "code"), [(text, code) for code in SPELLINGS for text in SPELLINGS[code]])
def test_spellings(text, code):
    assert normal_hs(text) == code


def divided(volume, commodities, world, exports):
    rows = pl.DataFrame({"scope": "1001", "country": "FR", "year": 2022, "tonnes": volume})
    net = pl.DataFrame({"hs": list(exports), "country": "FR", "tonnes": list(exports.values())})
    return dict(divided_volumes(rows, commodities, Pattern(world, net)).select("hs", "tonnes").rows())


def test_a_code_gets_its_net_exports_and_its_share_of_the_rest():
    found = divided(1100.0, ["1001", "100119"], {"100119": 5, "100199": 95}, {"100119": 100.0, "1001": 700.0})
    assert found == pytest.approx({"1001": 1100, "100119": 100 + 1000 * 0.05})


@pytest.mark.parametrize("seed", range(20))
def test_dividing_conserves_tonnes(seed):
    rng, codes = random.Random(seed), ["100111", "100119", "100191", "100199"]
    world = {code: rng.random() for code in codes} if seed % 4 else {}
    volume = rng.uniform(0, 4)
    found = divided(volume, codes, world, {code: rng.random() for code in codes[1:]})
    assert sum(found.values()) == pytest.approx(volume)
    assert min(found.values()) >= 0
