import numpy as np
import pytest

from tests.tradewind.lca.solver.systems import error, in_wild_units, random_links, reference
from tradewind.lca.solver import RESIDUAL_LIMIT, solve_scores, solve_supply


@pytest.mark.parametrize("size", [12, 150, 600])
@pytest.mark.parametrize("gain", [0.5, 0.95, 0.9999, 1.0001, 1.3, 5])
@pytest.mark.parametrize("negative", [0, 0.3])
def test_scores_and_supply_match_scipy_in_any_units(size, gain, negative):
    rng = np.random.default_rng([size, int(gain * 1e4), int(negative * 10)])
    links = random_links(rng, size, gain, negative=negative)
    system, units = in_wild_units(rng, links)
    given = rng.lognormal(0, 2, (size, 3)) * (rng.random((size, 3)) < 0.3)

    scores = solve_scores(system, given * units[:, None])
    supply = solve_supply(system, given / units[:, None])

    assert error(scores.values / units[:, None], reference(links, given), links) < 1e-9
    made = supply.values * (system.output * units)[:, None]
    assert error(made, reference(links.T, given), links.T) < 1e-9
    assert max(scores.residual, supply.residual) <= RESIDUAL_LIMIT
    assert sum(scores.methods.values()) == size
