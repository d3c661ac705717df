"""How long a purchase ledger takes, from the start of the command to its last row.

python -m benchmarks.ledger STORE
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from benchmarks.measure import TRADEWIND, measure
from tradewind import open_store

LINES = 100_000
CODES = "SELECT DISTINCT hs FROM processes WHERE kind = 'production_market' AND mass_kg > 0 ORDER BY hs"
COUNTRIES = "SELECT DISTINCT country FROM selection WHERE country <> 'RoW' ORDER BY country"


def invented_ledger(store: str) -> pl.DataFrame:
    """Codes and countries are drawn evenly, so that few lines repeat another. A third name an origin."""
    with open_store(store) as opened:
        codes, countries = (opened.sql(query).iloc[:, 0].to_list() for query in (CODES, COUNTRIES))
    random = np.random.default_rng(0)
    ledger = pl.DataFrame(
        {
            "item": random.choice(codes, LINES),
            "amount": random.lognormal(0, 2, LINES).round(4),
            "unit": "t",
            "location": random.choice(countries, LINES),
            "origin": random.choice(countries, LINES),
            "stage": random.choice(["materials", "packaging", "upkeep"], LINES),
        }
    )
    return ledger.with_columns(origin=pl.when(pl.int_range(LINES) % 3 == 0).then("origin"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("store")
    store = parser.parse_args().store
    ledger = invented_ledger(store)
    with TemporaryDirectory() as folder:
        file = Path(folder) / "ledger.csv"
        for name, lines in {"without origins": ledger.drop("origin"), "with origins": ledger}.items():
            lines.write_csv(file)
            for flags in ([], ["--by", "stage"], ["--by", "product"], ["--by", "origin"]):
                cost = measure(*TRADEWIND, "model", file, *flags, "--store", store, "--format", "json")
                print(f"{LINES:,} lines {name} {' '.join(flags)}: {cost}", flush=True)
        cost = measure(*TRADEWIND, "model", file, "--report", file.with_suffix(".html"), "--store", store)
        print(f"The same with a report: {cost}")


if __name__ == "__main__":
    main()
