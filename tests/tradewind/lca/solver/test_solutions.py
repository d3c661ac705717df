import numpy as np
import polars as pl
import pytest
from scipy.sparse import block_diag, csr_array, eye_array

from tests.tradewind.lca.solver.systems import has_path, in_wild_units, random_links, system_of
from tradewind.errors import SolverError
from tradewind.lca.solver import System, solve_scores, solve_supply, stages


@pytest.fixture
def economy():
    """Two unconnected halves with a large loop each, and small loops beside them."""
    rng = np.random.default_rng(0)
    sizes = [600, 600, 20, 20]
    links = block_diag([random_links(rng, size, 0.6, negative=0.1) for size in sizes], format="csr")
    system, units = in_wild_units(rng, links)
    return system, rng.lognormal(0, 1, (sum(sizes), 3)) * units[:, None]


def test_by_hand_with_repeated_pairs_and_a_waste_treatment():
    processes = pl.DataFrame(
        {"name": ["steel", "power", "landfill"], "location": ["FR"] * 3, "output_amount": [2, 1, -1]}
    )
    links = [(0, 1, 3.0), (0, 1, 1.0), (0, 2, -0.5), (1, 0, 0.1), (2, 1, 0.4)]
    system = System.of(
        processes, pl.DataFrame(links, ["process_key", "supplier_key", "amount"], orient="row")
    )
    # landfill = -2 - 0.4 power; power = 1 + 0.1 steel; steel = 3 + 2 power - 0.25 landfill
    steel = 5.6 / 0.79
    power = 1 + 0.1 * steel
    assert solve_scores(system, np.array([3, 1, -2])).values == pytest.approx(
        [steel, power, -2 - 0.4 * power]
    )
    assert solve_supply(system, np.array([1, 0, 0])).values == pytest.approx(np.array([1, 4.2, 0.5]) / 1.58)
    assert system.label(1) == "power [FR]"


def test_market_that_consumes_a_tenth_of_its_own_product():
    assert solve_supply(system_of([[0.1]]), np.ones(1)).values == pytest.approx([1 / 0.9])


def test_no_inputs_no_categories_and_no_processes():
    assert solve_scores(system_of(np.zeros((2, 2)), [3, -7]), np.array([0.1, 0.7])).values.tolist() == [
        0.1,
        0.7,
    ]
    assert solve_scores(system_of([[0, 0.5], [0.5, 0]]), np.zeros((2, 0))).values.shape == (2, 0)
    assert solve_scores(system_of(np.zeros((0, 0))), np.zeros((0, 2))).values.shape == (0, 2)


def test_deep_chain():
    size = 1_500
    scores = solve_scores(system_of(eye_array(size, k=1)), np.ones(size))
    assert scores.values.tolist() == list(range(size, 0, -1))


def test_supply_and_scores_give_one_score(economy):
    system, direct = economy
    demand = np.random.default_rng(1).random((len(direct), 2)) / direct[:, :1]
    by_supply = solve_supply(system, demand).values.T @ (direct * system.output[:, None])
    np.testing.assert_allclose(by_supply, demand.T @ solve_scores(system, direct).values, rtol=1e-9)


@pytest.mark.parametrize("warm", [False, True])
def test_no_path_to_an_emission_is_exactly_zero(economy, warm):
    system, direct = economy
    start = solve_scores(system, direct).values if warm else None
    direct[:600, 0] = direct[600:1220, 1] = direct[:, 2] = 0
    scores = solve_scores(system, direct, start=start).values
    assert ((scores != 0) == has_path(system.inputs, direct != 0)).all()
    assert not np.signbit(scores[scores == 0]).any()


def test_a_stored_zero_is_no_path_and_is_left_in_place():
    inputs = csr_array(([0.0, 1.0], [1, 0], [0, 1, 2]), shape=(2, 2))
    solution = solve_scores(System(np.ones(2), inputs, str), np.array([0.0, 1.0]))
    assert (solution.values.tolist(), solution.methods, inputs.nnz) == ([0, 1], {"substitution": 2}, 2)


def test_two_runs_agree_in_every_bit_on_any_number_of_threads(economy, monkeypatch):
    system, direct = economy
    direct = np.hstack([direct * (1 + shift) for shift in range(7)])
    first = solve_scores(system, direct).values
    monkeypatch.setattr("tradewind.lca.solver.solve.threads_for", lambda links: 3)
    again = System(system.output.copy(), system.inputs.copy(), str)
    assert first.tobytes() == solve_scores(again, direct).values.tobytes()


@pytest.mark.parametrize("solve", [solve_scores, solve_supply])
def test_an_unchanged_system_returns_its_start(economy, solve):
    system, given = economy
    start = solve(system, given).values * (1 + 1e-13)  # which a fresh solve would not give back
    solution = solve(system, given, start=start)
    assert solution.values.tobytes() == start.tobytes()
    assert solution.methods == {"start": len(start)}


def test_an_edit_moves_only_what_depends_on_it(economy):
    system, direct = economy
    start = solve_scores(system, direct).values * (1 + 1e-13)
    untouched = start.copy()
    edited = system.inputs.copy()
    rows = np.isin(np.arange(len(start)), [1, 1201])
    edited.data[np.repeat(rows, np.diff(edited.indptr))] *= 0.5
    changed = System(system.output, edited, str)

    warm = solve_scores(changed, direct, start=start).values

    np.testing.assert_allclose(warm, solve_scores(changed, direct).values, rtol=1e-8)
    apart = ~has_path(edited, rows)
    assert apart.sum() > 600
    assert (warm[apart] == start[apart]).all()
    assert (start == untouched).all()


@pytest.mark.parametrize("value", [np.nan, np.inf, -1e200])
def test_a_useless_start_does_no_harm(economy, value):
    system, direct = economy
    warm = solve_scores(system, direct, start=np.full_like(direct, value))
    np.testing.assert_allclose(warm.values, solve_scores(system, direct).values, rtol=1e-8)


def test_a_wrong_answer_from_a_method_is_caught(economy, monkeypatch):
    sweep = stages.solve_by_sweeps
    monkeypatch.setattr(stages, "solve_by_sweeps", lambda *given: sweep(*given) * (1 + 1e-8))
    with pytest.raises(SolverError, match="fails its equations"):
        solve_scores(*economy)


def test_wrong_shapes_are_refused(economy):
    system, direct = economy
    with pytest.raises(ValueError, match="rows were given"):
        solve_scores(system, direct[:1])
    with pytest.raises(ValueError, match="start has shape"):
        solve_scores(system, direct, start=direct[:, 0])
