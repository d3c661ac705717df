"""EF 3.1, IMPACT World+ and ReCiPe 2016 with located factors, from the workbooks of the `ecoinvent` extra."""

import hashlib
import os
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import polars as pl
from platformdirs import user_cache_path

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion
from tradewind.lca.factor_units import ecoinvent_unit

from ...files.atomic import replacing
from ...files.hidden import is_hidden
from ...study import Study
from ...study.curated import curated_path
from ...study.geography import load_geography
from ...study.keys.impact import Method
from ...study.profile import load_profile

PUBLISHED = {"EF 3.1": "EF", "IMPACT World+": "IW", "ReCiPe 2016": "ReCiPe"}
_NEWEST = "3.12"


def published_files(method: Method, study: Study) -> dict[Path, tuple[str, str]]:
    """The workbook of each category that the study keeps, with that category and its unit."""
    version = load_profile(study).ecoinvent_version or _NEWEST
    folder = curated_path(f"{PUBLISHED[str(method.name)]}/ei{version}", f"The method {method.name}")
    files = {file: _category_of(file) for file in sorted(folder.glob("*.xlsx")) if not is_hidden(file.name)}
    known = [category for category, _ in files.values()]
    for name in method.categories:
        if name not in known:
            raise InputError(
                study.file,
                f"{method.name} has no category {name!r}.{suggestion(name, known)}",
                "impact.methods",
            )
    return {file: named for file, named in files.items() if named[0] in (method.categories or known)}


def read_published(method: Method, study: Study, coverage: Coverage) -> pl.DataFrame:
    if not load_profile(study).ecoinvent_version:
        reason = f"The profile names no ecoinvent_version, so flows are matched by their names in {_NEWEST}."
        coverage.add_one("ecoinvent version assumed", reason, str(method.name))
    files = published_files(method, study)
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        tables = zip(pool.map(_converted, files), files.values(), strict=True)
        rows = pl.concat(
            rows.with_columns(category=pl.lit(name), unit=pl.lit(unit)) for rows, (name, unit) in tables
        )
    flows = _flows_and_places(rows["name"]).with_columns(flow_unit=ecoinvent_unit("flow"))
    return rows.join(flows, on="name").with_columns(method=pl.lit(method.name))


def _category_of(file: Path) -> tuple[str, str]:
    """File names are `method_category_indicator_unit`, or `method_[version_]area_category_unit`."""
    title, *parts, unit = file.stem.replace("metals_minerals", "metals/minerals").split("_")
    if title.startswith("EF") or "midpoint (H)" in title:
        return parts[0], unit
    area, category = parts[-2:]
    return (category if area == "Midpoint" else f"{area}: {category}"), unit


def _converted(file: Path) -> pl.DataFrame:
    """Workbooks are slow to read, so each is kept as Parquet, under the checksum of its content."""
    cache = Path(os.environ.get("TRADEWIND_CACHE") or user_cache_path("tradewind")) / "factors"
    kept = cache / f"{hashlib.sha256(file.read_bytes()).hexdigest()[:32]}.parquet"
    with suppress(OSError, pl.exceptions.PolarsError):
        return pl.read_parquet(kept, glob=False)
    schema = {"name": pl.String, "categories": pl.String, "amount": pl.Float64}
    rows = pl.read_excel(file, schema_overrides=schema).select(
        "name", compartment="categories", factor="amount"
    )
    with suppress(OSError):  # without a cache it only takes longer
        cache.mkdir(parents=True, exist_ok=True)
        with replacing(kept) as draft:
            rows.write_parquet(draft)
    return rows


def _flows_and_places(names: pl.Series) -> pl.DataFrame:
    """`Ammonia, FR` is ammonia in France. Both flows and places can have commas of their own."""
    every = set(names.unique())
    # Exactly the flows that are characterized by place have a variant for the rest of the world.
    located = {name.removesuffix(", RoW") for name in every if name.endswith(", RoW")}
    ends = {name: [found.start() for found in re.finditer(", ", name)] for name in every - located}
    longest = {
        name: max((end for end in found if name[:end] in located), default=0) for name, found in ends.items()
    }
    counts = Counter(name[end + 2 :] for name, end in longest.items() if end)
    places = {"RoW", *load_geography().regions} | {
        place for place, count in counts.items() if count > len(located) / 2 > 1
    }
    rows = [
        (name, name[:end], name[end + 2 :])
        for name, end in longest.items()
        if end and name[end + 2 :] in places
    ]
    rows += [(name, name, None) for name in every - {row[0] for row in rows}]
    return pl.DataFrame(rows, dict.fromkeys(("name", "flow", "location"), pl.String), orient="row")
