"""The same foreground, as one more process in bw2calc."""

import pandas as pd
import pytest

from tests.resources.analysis.test_against_brightway import EMISSIONS, brightway_lca

pytestmark = pytest.mark.filterwarnings("ignore")
MARKETS = {
    "consumption market for aluminium, primary, ingot [DE]": 2,
    "market for electricity, medium voltage [PL]": 5,
}


def test_scores_and_contributions_agree_with_bw2calc(store):
    processes = store.table("processes")
    [key] = store.sql("SELECT category_key FROM categories WHERE category = 'climate change'").category_key
    emissions, own = store.sql(EMISSIONS, [key]), len(processes)
    keys = processes.set_index("process_id").process_key
    bought = [(own, keys[store.find(name)], amount) for name, amount in MARKETS.items()]
    emitted = {"process_key": own, "row": emissions.row.max() + 1, "amount": 0.1, "factor": 1.0}
    lca = brightway_lca(
        pd.concat([processes, pd.DataFrame([{"process_key": own, "output_amount": 1.0}])]),
        pd.concat(
            [
                store.table("technosphere"),
                pd.DataFrame(bought, columns=["process_key", "supplier_key", "amount"]),
            ]
        ),
        pd.concat([emissions, pd.DataFrame([emitted])]),
        {own: 1},
    )
    scored = store.model(
        {
            "760110": {"amount": 0.002, "unit": "t", "location": "DE"},
            "electricity, medium voltage [PL]": "5 kWh",
            "Carbon dioxide, fossil": "100 g",
        }
    )
    assert scored.scores("climate change").score.item() == pytest.approx(lca.score, rel=1e-7)
    by_process = lca.characterized_inventory.sum(axis=0).A1
    ours = scored.contributions(by="process").head(30)
    theirs = [by_process[lca.dicts.activity[keys.get(name, own)]] for name in ours.process_id]
    assert list(ours.score) == pytest.approx(theirs, rel=1e-6)
