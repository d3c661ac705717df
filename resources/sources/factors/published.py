"""EF 3.1, IMPACT World+ and ReCiPe 2016 with located factors, from the workbooks of the `ecoinvent` extra."""

import hashlib
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import polars as pl
from platformdirs import user_cache_path

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion
from tradewind.lca.compartments import compartment_key
from tradewind.lca.factor_units import ecoinvent_unit
from tradewind.places.in_names import named_places

from ...files.atomic import replacing
from ...files.hidden import is_hidden
from ...study import Study
from ...study.curated import curated_path
from ...study.geography import load_geography
from ...study.keys.impact import Method
from ...study.profile import load_profile
from .migrations import flow_renames

PUBLISHED = {"EF 3.1": "EF", "IMPACT World+": "IW", "ReCiPe 2016": "ReCiPe"}
_RELEASES = ("3.10", "3.11", "3.12")
_NEWEST = _RELEASES[-1]
_FLOW = ["name_key", "compartment_key"]


def published_files(method: Method, study: Study) -> list[Path]:
    """Those of every release, since the inventory decides which are read."""
    return [file for release in _RELEASES for file in _workbooks(method, study, release)]


def read_published(
    method: Method,
    study: Study,
    coverage: Coverage,
    flows: pl.DataFrame | None = None,
    detected: str | None = None,
) -> pl.DataFrame:
    """The factors for the profile's release, else the `detected` one, and for `flows` of any other."""
    stated = load_profile(study).ecoinvent_version or detected
    if not stated:
        reason = f"Neither the profile nor the data names a release, so the factors are those for {_NEWEST}."
        coverage.add_one("ecoinvent version assumed", reason, str(method.name))
    release = stated if stated in _RELEASES else _RELEASES[0] if stated else _NEWEST
    rows = _read_release(method, study, release)
    if flows is None or detected == release:
        return rows
    return pl.concat([rows, *_of_other_releases(method, study, release, rows, flows, coverage)])


def _of_other_releases(
    method: Method, study: Study, release: str, rows: pl.DataFrame, flows: pl.DataFrame, coverage: Coverage
) -> Iterator[pl.DataFrame]:
    """Rows for the flows that `rows` lack: under their other name, else from another release's workbooks."""
    places = named_places(flows["name"])
    wanted = _keyed(
        flows.select("compartment", flow=pl.col("name").replace(places["name"], places["substance"]))
    )
    missing = (
        wanted.select(_FLOW).unique().join(_keyed(rows.unique(["flow", "compartment"])), on=_FLOW, how="anti")
    )
    for other in sorted(_RELEASES, key=lambda other: abs(_RELEASES.index(other) - _RELEASES.index(release))):
        if missing.is_empty():
            return
        theirs = rows if other == release else _read_release(method, study, other)
        renames = _keyed(flow_renames()).join(missing, on=_FLOW, how="semi")
        renamed = (
            theirs.rename({"flow": "other_flow", "compartment": "other_compartment"})
            .join(renames, on=["other_flow", "other_compartment"])
            .filter(pl.col("rank") == pl.col("rank").min().over(_FLOW))
            .with_columns(pl.col("factor") * pl.col("scale"))
        )
        for offered in (_keyed(theirs), renamed):
            found = offered.join(missing, on=_FLOW, how="semi")
            missing = missing.join(found, on=_FLOW, how="anti")
            coverage.add(
                "flow of another release",
                f"The factors for ecoinvent {release} lack this name, so another release's was used.",
                found.unique(_FLOW).select(subject=pl.format("{} ({})", "flow", "compartment")),
            )
            yield found.select(rows.columns)


def _keyed(rows: pl.DataFrame) -> pl.DataFrame:
    compartments = rows.select("compartment").unique().with_columns(compartment_key=compartment_key())
    return rows.join(compartments, on="compartment").with_columns(name_key=pl.col("flow").str.to_lowercase())


def _workbooks(method: Method, study: Study, release: str) -> dict[Path, tuple[str, str]]:
    """The workbook of each category that the study keeps, with that category and its unit."""
    folder = curated_path(f"{PUBLISHED[str(method.name)]}/ei{release}", f"The method {method.name}")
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


def _read_release(method: Method, study: Study, release: str) -> pl.DataFrame:
    files = _workbooks(method, study, release)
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
    every = names.unique()
    # Exactly the flows that are characterized by place have a variant for the rest of the world.
    located = every.filter(every.str.ends_with(", RoW")).str.strip_suffix(", RoW")
    longest_first = "|".join(map(pl.escape_regex, sorted(located, key=len, reverse=True)))
    name, place = pl.col("name"), pl.col("location")
    parts = name.str.extract_groups(f"^(?<flow>{longest_first}), (?<location>.+)$")
    is_common = (pl.len().over(place) > len(located) / 2) & (len(located) > 2)
    is_place = (is_common | place.is_in(["RoW", *load_geography().regions])) & place.is_not_null()
    is_located = is_place & ~name.is_in(located.implode())
    return (
        every.to_frame("name")
        .with_columns(parts=parts)
        .unnest("parts")
        .with_columns(
            flow=pl.when(is_located).then("flow").otherwise(name), location=pl.when(is_located).then(place)
        )
    )
