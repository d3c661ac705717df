"""The audit of a build, the causes of one score, and a score look-up with its warnings.

python -m benchmarks.audit STORE
"""

import argparse
import time
from collections.abc import Callable

from tradewind.resources.analysis.audit import audit
from tradewind.resources.analysis.findings import BuildAudit
from tradewind.resources.analysis.reader import Reader, reading
from tradewind.resources.analysis.warnings import warnings_of


def timed(label: str, work: Callable[[], object]) -> None:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    print(f"{label:<48}{time.perf_counter() - wall:8.4f} s{time.process_time() - cpu:8.4f} s of CPU")


def audit_build(reader: Reader) -> object:
    build = BuildAudit(reader)
    return build.caveats(), build.findings()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("store")
    with reading(parser.parse_args().store) as reader:
        timed("the asset, without writing", lambda: audit_build(reader))
        markets = reader.processes.filter(kind="consumption_market")["process_key"]
        first, second, third = ({markets[len(markets) * part // 4]: 1.0} for part in (1, 2, 3))
        runs, categories = reader.supplies.runs(first), reader.categories.to_dicts()
        timed("the first causes, without their solve", lambda: audit(reader, first, runs=runs))
        audit(reader, second)
        timed("later causes, with their solve", lambda: audit(reader, third))
        warnings_of(reader, [first], categories)
        timed("warnings on a result", lambda: warnings_of(reader, [third], categories))


if __name__ == "__main__":
    main()
