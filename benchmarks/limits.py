"""Reads invented files just within the limits of docs/files.md, each in a process capped at 4 GB. Linux only.

python -m benchmarks.limits [CASE]...
"""

import resource
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
import xlsxwriter

from tradewind.resources.files.limits import GB, MAX_CELLS, MAX_COLUMNS, MAX_DOCUMENT_BYTES

_READ = """
import sys, time
from pathlib import Path
from tradewind.resources.files.tabular import Field, read_table
rows = read_table(Path(sys.argv[1]), [Field("hs", blank=True), Field("tonnes", "number", blank=True)]).height
peak = int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9
print(f"{rows:,} rows, {peak:.2f} GB, {time.process_time():.1f} CPU s")
"""


def long_csv(file: Path) -> None:
    """One character beyond Latin makes Python hold the whole text at four bytes each."""
    rows = MAX_CELLS // 4 - 2
    line = b"760110,12.5,NO," + b"x" * (MAX_DOCUMENT_BYTES // rows - 17) + b"\n"
    file.write_bytes("hs,tonnes,a,b\n1,2,é,🌍\n".encode() + line * rows)


def wide_csv(file: Path) -> None:
    header = ",".join(["hs", "tonnes", *(f"c{number}" for number in range(2, MAX_COLUMNS))])
    file.write_text(header + "\n" + "1,2\n" * (MAX_CELLS // MAX_COLUMNS - 1), "utf-8")


def rows_json(file: Path) -> None:
    file.write_bytes(b'[{"hs":"1","tonnes":2}' + b',{"hs":"12","tonnes":2.5}' * (MAX_CELLS // 5 - 2) + b"]")


def long_parquet(file: Path) -> None:
    rows = MAX_CELLS // 4
    texts = {"hs": "760110", "a": "é", "b": "x" * (MAX_DOCUMENT_BYTES // rows - 9), "tonnes": 1.5}
    pl.select(**{name: pl.repeat(value, rows) for name, value in texts.items()}).write_parquet(file)


def tall_xlsx(file: Path, columns: int = 20) -> None:
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["hs", "tonnes", *(f"c{number}" for number in range(2, columns))])
        sheet.write_row(MAX_CELLS // columns - 1, 0, [1.5] * columns)


def wide_xlsx(file: Path) -> None:
    tall_xlsx(file, MAX_COLUMNS)


_CASES: list[Callable[[Path], None]] = [long_csv, wide_csv, rows_json, long_parquet, tall_xlsx, wide_xlsx]


def _cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (4 * GB, 4 * GB))


if __name__ == "__main__":
    for case in (case for case in _CASES if case.__name__ in sys.argv or not sys.argv[1:]):
        with TemporaryDirectory() as folder:
            case(file := Path(folder, case.__name__.replace("_", ".")))
            print(f"{file.name:14} {file.stat().st_size / 1e6:6.1f} MB: ", end="", flush=True)
            subprocess.run([sys.executable, "-c", _READ, file], preexec_fn=_cap, check=False)
