import numpy as np
import pytest
from scipy.sparse import csr_array

from tradewind.audit.loops import runaway_loops
from tradewind.lca.solver import System


def loops_of(size, inputs, output=None):
    """`inputs` gives amounts by process and supplier."""
    matrix = csr_array((list(inputs.values()), tuple(zip(*inputs, strict=True))), shape=(size, size))
    system = System(np.ones(size) if output is None else np.array(output, float), matrix, str)
    return [
        (sorted(loop.members.tolist()), pytest.approx(loop.gain, rel=1e-3)) for loop in runaway_loops(system)
    ]


def test_the_gain_is_what_comes_back_for_one_unit_whatever_the_units():
    assert loops_of(4, {(0, 1): 1, (1, 2): 3e-6, (2, 3): 4e6, (3, 1): 2}, [1, 1, 2, 1]) == [([1, 2, 3], 12)]


def test_a_process_that_takes_more_than_its_output_is_a_loop():
    assert loops_of(2, {(0, 0): 0.5, (1, 1): -3}, [1, -2]) == [([1], 1.5)]


@pytest.mark.parametrize("back", [0.4999, -6])
def test_a_loop_that_settles_or_runs_through_a_credit_is_none(back):
    assert loops_of(2, {(0, 1): 2, (1, 0): back}) == []


def test_two_slips_are_singled_out_of_a_large_sound_loop():
    size = 1500
    inputs = {(key, (key + step) % size): 0.1 for key in range(size) for step in (1, 7, 100)}
    assert loops_of(size, inputs) == []
    inputs |= {(5, 900): 400, (900, 5): 0.03, (40, 1200): 2, (1200, 40): 1.5}
    assert loops_of(size, inputs) == [([5, 900], 12), ([40, 1200], 3)]
