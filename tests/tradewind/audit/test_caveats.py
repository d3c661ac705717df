import numpy as np
import polars as pl
import pytest
from scipy.sparse import random_array
from scipy.sparse.csgraph import breadth_first_order

from tradewind.audit import caveats
from tradewind.audit.topics import NO_CATEGORY_FACTOR, UNLINKED
from tradewind.lca.solver import System

SCHEMA = {"process_key": pl.Int32, "topic": pl.String, "subject": pl.String, "categories": pl.List(pl.Int32)}
CATEGORIES = {0: "warming", 1: "water use"}


def traced(inputs, marks):
    size, marks = inputs.shape[0], pl.DataFrame(marks, SCHEMA, orient="row")
    system = System(np.full(size, 10.0), inputs.tocsr(), str)
    return caveats.trace_caveats(marks, marks.clear(), np.arange(size), lambda: system)


@pytest.mark.parametrize("seed", range(3))
def test_a_process_is_warned_of_all_that_it_reaches_and_of_nothing_else(seed, monkeypatch):
    monkeypatch.setattr(caveats, "_NAMED", 1000)
    size, random = 600, np.random.default_rng(seed)
    inputs = random_array((size, size), density=(1 + seed) / size, rng=random).tocsr()
    marked = random.choice(size, 150, replace=False).tolist()
    found = traced(inputs, [(key, UNLINKED, f"<{key}>", None) for key in marked])
    for key in range(0, size, 7):
        text = " ".join(found.warnings([key], CATEGORIES))
        reached = set(breadth_first_order(inputs, key, return_predecessors=False).tolist())
        assert {key for key in marked if f"<{key}>" in text} == reached & set(marked)


def test_a_gap_in_one_category_is_not_held_against_another():
    found = traced(random_array((2, 2), density=0), [(1, NO_CATEGORY_FACTOR, "Water (river)", [1])])
    assert found.warnings([1], {0: "warming"}) == found.warnings([0], CATEGORIES) == []
    [warning] = found.warnings([1], CATEGORIES)
    assert "in water use: Water (river)" in warning


def test_a_subject_beyond_the_room_for_names_still_warns(monkeypatch):
    monkeypatch.setattr(caveats, "_MOST_WORDS", 1)
    found = traced(
        random_array((71, 71), density=0), [(key, UNLINKED, f"{key:02}", None) for key in range(70)]
    )
    assert found.caveats["bit"].n_unique() == 65
    assert [len(found.warnings([key], CATEGORIES)) for key in (63, 69, 70)] == [1, 1, 0]
