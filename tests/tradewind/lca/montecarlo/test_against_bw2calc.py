"""Where no exchange has copies and no market has uncertain shares, the distribution is Brightway's."""

import bw_processing as bwp
import numpy as np
import pytest
from scipy.stats import ks_2samp
from stats_arrays import UncertaintyBase

from tests.tradewind.lca.montecarlo.tiny import Tiny, lognormal, normal, uniform

NAMES = ["frame", "ingot", "power"]
INPUTS = [
    ("frame", "ingot", 2.0, lognormal(0.3) | {"loc": np.log(2)}),
    ("frame", "power", -4.0, lognormal(0.4) | {"loc": np.log(4)}),
    ("ingot", "power", 10.0, {"uncertainty_type": 5, "loc": 10, "minimum": 7, "maximum": 18}),
    ("power", "ingot", 0.01, uniform(0, 0.02)),
]
EMISSIONS = [("ingot", 2.0, normal(1) | {"loc": 2}), ("power", 0.5, lognormal(0.2) | {"loc": np.log(0.5)})]


def vector(package, matrix, rows, **arrays):
    parameters = UncertaintyBase.from_dicts(*(row[3] | {"negative": row[2] < 0} for row in rows))
    distributions = np.zeros(len(rows), bwp.UNCERTAINTY_DTYPE)
    for name in parameters.dtype.names:
        distributions[name] = parameters[name]
    distributions["uncertainty_type"] = [row[3].get("uncertainty_type", 0) for row in rows]
    package.add_persistent_vector(
        matrix=matrix,
        indices_array=np.array([row[:2] for row in rows], bwp.INDICES_DTYPE),
        data_array=np.array([row[2] for row in rows]),
        distributions_array=distributions,
        **arrays,
    )


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_scores_are_distributed_as_bw2calc_s():
    import bw2calc

    tiny = Tiny()
    for name in NAMES:
        tiny.process(name)
    for exchange in INPUTS:
        tiny.input(*exchange)
    for exchange in EMISSIONS:
        tiny.emits(*exchange)

    package, key = bwp.create_datapackage(), tiny.key
    vector(package, "technosphere_matrix", [(at, at, 1.0, {"loc": 1}) for at in range(3)])
    inputs = [(key(supplier), key(process), *rest) for process, supplier, *rest in INPUTS]
    vector(package, "technosphere_matrix", inputs, flip_array=np.ones(len(inputs), bool))
    vector(package, "biosphere_matrix", [(9, key(process), *rest) for process, *rest in EMISSIONS])
    lca = bw2calc.LCA({0: 1}, data_objs=[package], use_distributions=True, seed_override=1)
    lca.lci()
    theirs = np.array([lca.inventory.sum() for _ in zip(range(400), lca, strict=False)])

    [ours] = tiny.draws("frame", count=400)

    assert ks_2samp(ours, theirs).pvalue > 0.05
    assert ours.std() == pytest.approx(theirs.std(), rel=0.12)
