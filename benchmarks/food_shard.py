"""One shard of real products, from its file to stored tables in all categories, and the whole dump from that.

    python -m benchmarks.food_shard FOOD_DATA [--products 20000]

The shard repeats the real products of FOOD_DATA. They all have a list of ingredients, which many of the
dump's lack, but their documents are trimmed, and a repeated name is looked up only once.
"""

import argparse
import time
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import orjson

from benchmarks import food_cases as cases
from tradewind.food.estimate import asked_categories
from tradewind.food.options import Options
from tradewind.food.rows import as_tables
from tradewind.resources.analysis.food.batch import estimate_each
from tradewind.resources.sources.food.products import product_shards, read_products

DUMP = 4_000_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--products", type=int, default=20_000)
    arguments = parser.parse_args()
    table, count = cases.fetched_table(arguments.data), arguments.products
    with TemporaryDirectory() as folder:
        file = Path(folder) / "products.jsonl"
        file.write_bytes(
            b"\n".join(map(orjson.dumps, islice(cycle(cases.real_products(arguments.data)), count)))
        )

        wall, cpu = time.perf_counter(), time.process_time()
        [shard] = product_shards(file, count).values()
        asked = asked_categories(None, table)
        results = estimate_each(read_products(*shard), asked, table, Options(seed=0), None)
        for declared, frame in as_tables(file.name, enumerate(results, 1)).items():
            declared.conform(frame).write_parquet(Path(folder) / f"{declared.name}.parquet")
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"{count:,} products: {wall:.1f} s, {cpu:.1f} s of CPU, {1000 * cpu / count:.1f} ms of CPU each")
    print(f"A dump of {DUMP:,}: {cpu / count * DUMP / 3600:.1f} CPU hours")


if __name__ == "__main__":
    main()
