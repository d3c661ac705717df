"""Each case ends in the right answer, or in an error that names the processes."""

import re

import numpy as np
import pytest
from scipy.sparse import block_diag, csr_array, diags_array

from tests.tradewind.lca.solver.systems import error, in_wild_units, random_links, reference, system_of
from tradewind.errors import SolverError
from tradewind.lca.solver import solve_scores, solve_supply

both_ways = pytest.mark.parametrize("solve", [solve_scores, solve_supply])


def named(raised):
    return {int(key) for key in re.findall(r"<(\d+)>", str(raised.value))}


def ring(size, gain):
    order = np.random.default_rng(size).permutation(size)
    return csr_array((np.full(size, gain ** (1 / size)), (order, np.roll(order, 1))), shape=(size, size))


def tangle(rng, size):
    """One loop that fills in completely when factorized. Rows sum to 1, so its gain is exactly 1."""
    rows, columns = np.repeat(np.arange(size), 5), rng.integers(size, size=5 * size)
    links = csr_array((rng.random(rows.size), (rows, columns)), shape=(size, size)) + ring(size, 1) / 2
    return csr_array(diags_array(1 / links.sum(axis=1)) @ links)


def planted(rng, links):
    """A system in wild units whose scores are chosen first, so that no solver is needed to know them."""
    system, units = in_wild_units(rng, links)
    scores = rng.lognormal(0, 1, (len(units), 2))
    return system, (scores - links @ scores) * units[:, None], scores * units[:, None]


@both_ways
@pytest.mark.parametrize(("output", "own_use"), [(0, 0), (2, 2), (0.3, 0.1 + 0.2), (-1, -1)])
def test_zero_diagonal_names_the_process(solve, output, own_use):
    system = system_of([[0, 1, 0], [0, own_use, 1], [0, 0, 0]], [1, output, 1])
    with pytest.raises(SolverError, match="net output is zero") as raised:
        solve(system, np.ones(3))
    assert named(raised) == {1}


def test_gain_above_one_has_the_algebraic_answer():
    # s0 = 1 + 2 s1 and s1 = 1 + 3 s0
    assert solve_scores(system_of([[0, 2], [3, 0]]), np.ones(2)).values == pytest.approx([-0.6, -0.8])


@both_ways
@pytest.mark.parametrize("gain", [1, 1 - 1e-13, 1 + 1e-15])
def test_singular_loop_is_named_and_its_sound_neighbours_are_not(solve, gain):
    sound = [[0, 0.5], [0.5, 0]]
    system = system_of(block_diag([sound, sound, [[0, 1e6 * gain], [1e-6, 0]], sound]))
    with pytest.raises(SolverError, match="takes back all") as raised:
        solve(system, np.ones(8))
    assert named(raised) == {4, 5}


def test_singular_loop_with_many_solutions_is_refused():
    with pytest.raises(SolverError):
        solve_scores(system_of([[0, 1], [1, 0]]), np.array([1.0, -1.0]))


def test_singular_loop_without_emissions_scores_zero():
    system = system_of(block_diag([[[0, 1], [1, 0]], [[0, 0.5], [0.5, 0]]]))
    assert solve_scores(system, np.array([0.0, 0, 1, 1])).values.tolist() == [0, 0, 2, 2]


def test_gain_close_to_one_is_still_solved():
    scores = solve_scores(system_of([[0, 1], [1 - 2**-24, 0]]), np.array([0.0, 1.0]))
    assert scores.values == pytest.approx([2**24, 2**24], rel=1e-9)


@pytest.mark.parametrize("offset", [0, 1e-15])
def test_sound_loop_around_a_singular_pair_is_solved(offset):
    links = csr_array([[0, 1 + offset, 0.3], [1, 0, 0.2], [0.5, -0.7, 0]])
    for order in ([0, 1, 2], [2, 0, 1], [1, 2, 0]):
        turned = links[order][:, order]
        expected = np.linalg.solve(np.eye(3) - turned.toarray(), np.ones(3))
        assert solve_scores(system_of(turned), np.ones(3)).values == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("gain", [0.5, 0.9999, 1.5])
def test_long_ring_around_a_hub_is_factorized(gain):
    size = 20_000
    to_hub = csr_array((np.full(size, 1e-9), (np.arange(size), np.zeros(size, int))), shape=(size, size))
    links = ring(size, gain) + to_hub
    system, direct, expected = planted(np.random.default_rng(1), links)
    solution = solve_scores(system, direct)
    assert solution.methods == {"direct": size}
    np.testing.assert_allclose(solution.values, expected, rtol=1e-5)  # the condition number is up to 2e8


@pytest.mark.parametrize("gain", [0.999, 1.001, 1.3])
def test_large_tangle_is_solved_without_factorizing(gain):
    rng = np.random.default_rng(2)
    system, direct, expected = planted(rng, tangle(rng, 6_000) * gain)
    solution = solve_scores(system, direct)
    assert "direct" not in solution.methods
    np.testing.assert_allclose(solution.values, expected, rtol=1e-7)


def test_many_hard_pairs_inside_a_large_loop():
    """What regionalization makes of one recycling loop: a copy in each country, each with its own gain."""
    rng = np.random.default_rng(3)
    pairs = [[[0, 1], [gain, 0]] for gain in np.r_[rng.uniform(0.9, 0.999, 100), rng.uniform(1.1, 3, 100)]]
    hard = block_diag([*pairs, csr_array((5_600, 5_600))])
    weak = diags_array(np.r_[np.full(400, 1e-4), np.full(5_600, 0.5)])
    system, direct, expected = planted(rng, csr_array(weak @ tangle(rng, 6_000) + hard))
    solution = solve_scores(system, direct)
    assert solution.methods == {"krylov": 6_000}
    np.testing.assert_allclose(solution.values, expected, rtol=1e-7)


@pytest.mark.parametrize(("size", "gain"), [(300, 1), (300, 1 - 1e-13), (1_000, 1 - 1e-12), (6_000, 1)])
def test_large_singular_loop_is_named(size, gain):
    system = system_of(block_diag([[[0]], tangle(np.random.default_rng(4), size) * gain]))
    with pytest.raises(SolverError, match=r"singular|takes back all") as raised:
        solve_scores(system, np.ones(size + 1))
    assert len(named(raised) - {0}) == 8
    assert re.search(r"and [\d,]+ more", str(raised.value))


def test_singular_pair_inside_a_large_loop_is_named_alone():
    rng = np.random.default_rng(5)
    weak = diags_array(np.r_[1e-18, 1e-18, np.full(5_998, 0.5)]) @ tangle(rng, 6_000)
    system = system_of(weak + csr_array(([1.0, 1.0], ([0, 1], [1, 0])), shape=weak.shape))
    with pytest.raises(
        SolverError,
    ) as raised:
        solve_scores(system, np.ones(6_000))
    assert named(raised) == {0, 1}


def test_hopeless_large_loop_ends_in_an_error():
    rng = np.random.default_rng(6)
    with pytest.raises(SolverError, match="too hard"):
        solve_scores(system_of(tangle(rng, 4_500) * 8), rng.random(4_500))


def test_sweeps_converge_in_the_smallest_components_too():
    rng = np.random.default_rng(7)
    links = random_links(rng, 1_000, 0.8, negative=0.1)
    system, units = in_wild_units(rng, links, decades=40)
    direct = np.zeros((1_000, 1))
    direct[:3] = 1
    solution = solve_scores(system, direct * units[:, None])
    assert solution.methods["sweeps"] > 500
    assert error(solution.values / units[:, None], reference(links, direct), links) < 1e-10


@both_ways
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_numbers_that_are_not_finite_are_named(solve, bad):
    sound = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]
    for system, given in (
        (system_of([[0, 0, 0], [bad, 0, 0], [0, 1, 0]]), [1, 1, 1]),
        (system_of(sound, [1, bad, 1]), [1, 1, 1]),
        (system_of(sound), [1, bad, 1]),
    ):
        with pytest.raises(SolverError, match="not a finite number") as raised:
            solve(system, np.array(given))
        assert named(raised) == {1}


def test_overflow_is_an_error():
    with pytest.raises(SolverError, match="too large") as raised:
        solve_scores(system_of([[0, 1e200, 0], [0, 0, 1e200], [0, 0, 0]]), np.ones(3))
    assert named(raised) == {0}
