"""BACI and EXIOBASE at their real size, on invented data.

    python -m benchmarks.trade SCRATCH

The first run writes about 0.8 GB of data into SCRATCH, and later runs reuse it.
"""

import argparse
import io
import json
import sys
import tempfile
import zipfile
from collections.abc import Collection
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import TRADEWIND, as_flags, measure
from tradewind.places import country_table, numeric_codes
from tradewind.places.sizes import country_sizes
from tradewind.resources.study import EXAMPLE_STUDY

ROWS_A_YEAR, CODES, IN_USE = 11_000_000, 5022, 930


def write_baci(scratch: Path, wanted: Collection[str] = ()) -> None:
    """With the `wanted` HS codes among its own."""
    rng = np.random.default_rng(0)
    countries = np.array(sorted(numeric_codes()))[:226]
    codes = np.union1d(
        rng.choice(np.arange(10_000, 970_000), CODES - len(wanted), replace=False), [*map(int, wanted)]
    ).astype(int)
    in_use = [f"{code:06d}" for code in rng.choice(codes, IN_USE, replace=False)]
    pl.DataFrame({"product": in_use, "hs": in_use}).write_csv(scratch / "commodities.csv")
    people = dict(country_sizes().select("country", "population").rows())
    size = np.array([people.get(numeric_codes()[code], 1e4) for code in countries]) ** 0.5
    size *= rng.lognormal(0, 0.8, len(countries))
    # A few countries make most of each good, and the large ones buy most.
    talent = rng.lognormal(0, 2.5, (len(countries), len(codes)))
    pairs = rng.choice(len(countries), (2, 2 * ROWS_A_YEAR), p=size / size.sum())
    routes = pl.DataFrame(
        {"i": countries[pairs[0]], "j": countries[pairs[1]], "k": rng.choice(codes, 2 * ROWS_A_YEAR)}
    )
    routes = (
        routes.filter(pl.col("i") != pl.col("j")).unique(maintain_order=True).head(int(1.2 * ROWS_A_YEAR))
    )
    with zipfile.ZipFile(scratch / "draft.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for year in range(2020, 2025):
            rows = routes.sample(ROWS_A_YEAR, seed=year).sort("i", "j", "k")
            i, j, k = (
                np.searchsorted(known, rows[name])
                for known, name in zip((countries, countries, codes), "ijk", strict=True)
            )
            value = talent[i, k] * size[j] / size.mean() * rng.lognormal(1, 2, ROWS_A_YEAR) + 0.001
            tonnes = np.where(
                rng.random(ROWS_A_YEAR) < 0.05, np.nan, value / rng.lognormal(1, 0.7, ROWS_A_YEAR) + 0.001
            )
            table = rows.select(
                t=year, i="i", j="j", k=pl.col("k").cast(pl.String).str.zfill(6), v=value, q=tonnes
            )
            table.fill_nan(None).write_csv(text := io.BytesIO(), float_precision=3)
            archive.writestr(f"BACI_HS92_Y{year}_Vinvented.csv", text.getbuffer())
    (scratch / "draft.zip").rename(scratch / "BACI.zip")


def write_exiobase(scratch: Path) -> None:
    rng = np.random.default_rng(0)
    regions = country_table()["EXIO3"].unique().sort().to_list()
    known = pl.read_csv(EXAMPLE_STUDY.parents[1] / "trade" / "exiobase_products.csv", infer_schema=False)
    products = [*known["product"].unique().sort(), *(f"Service {number}" for number in range(200))][:200]
    with zipfile.ZipFile(scratch / "draft.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, uses in (("Z.txt", products), ("Y.txt", [f"Final use {number}" for number in range(7)])):
            width = len(regions) * len(uses)
            lines = [
                "\t".join(map(repr, (rng.lognormal(0, 3, width) * (rng.random(width) < 0.4)).tolist()))
                for _ in range(20)
            ]
            with archive.open(name, "w", force_zip64=True) as member:
                heads = (
                    ["region\t", *np.repeat(regions, len(uses))],
                    ["sector\t", *uses * len(regions)],
                    ["region\tsector", *[""] * width],
                )
                member.write("".join("\t".join(head) + "\n" for head in heads).encode())
                for region in regions:
                    member.write(
                        "".join(
                            f"{region}\t{product}\t{lines[rng.integers(20)]}\n" for product in products
                        ).encode()
                    )
    (scratch / "draft.zip").rename(scratch / "IOT_invented_pxp.zip")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("scratch", type=Path)
    parser.add_argument("--write-only", action="store_true")
    parser.add_argument("--twin", type=Path, help="only write BACI, with this twin's HS codes")
    arguments = parser.parse_args()
    scratch = arguments.scratch.resolve()
    scratch.mkdir(parents=True, exist_ok=True)
    if arguments.twin:
        codes = json.loads((arguments.twin / "products.json").read_bytes()).values()
        write_baci(scratch, {code.ljust(6, "0") for code in codes})
        return
    if arguments.write_only:
        write_baci(scratch)
        write_exiobase(scratch)
        return
    if not (scratch / "IOT_invented_pxp.zip").exists():
        # In a process of its own, since a child's peak memory starts from its parent's.
        measure(sys.executable, "-m", __spec__.name, scratch, "--write-only")
    settings = [
        f"trade.baci={scratch / 'BACI.zip'}",
        f"regionalize.commodities={scratch / 'commodities.csv'}",
        f"production.exiobase={scratch / 'IOT_invented_pxp.zip'}",
    ]
    steps = {
        "trade_flows": "BACI, five years of 11 million rows, read from the zip and stored",
        "domestic_use_ratios": "EXIOBASE, 9,800 x 9,800",
        "selection": "Screening, net exports, production, supply and cutoff on that trade",
    }
    with tempfile.TemporaryDirectory() as store:
        for asset, what in steps.items():
            cost = measure(*TRADEWIND, "run", "--store", store, "--select", asset, *as_flags(settings))
            print(f"{what}: {cost}", flush=True)


if __name__ == "__main__":
    main()
