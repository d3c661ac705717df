"""Methods that the user's Brightway project holds."""

from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion
from tradewind.places import place_code
from tradewind.places.geography import GLOBAL

from ...files.tabular import read_json
from ...files.tabular.text import read_bytes
from ...study import Study
from ...study.keys.impact import Method
from ..brightway_project import DATABASE_FILE, load_pickle, project_folder, reading
from ..inventory.formats import Format, detect_format
from .published import PUBLISHED

_TEXTS = ("namespace", "category", "unit", "database", "code", "location")


class _Category(NamedTuple):
    file: Path
    namespace: str
    name: str
    unit: str


def project_method_files(method: Method, study: Study) -> list[Path]:
    folder, found = _find(method, study)
    return [folder / "methods.json", *(category.file for category in found)]


def read_project_method(
    method: Method, study: Study, flows: pl.DataFrame, coverage: Coverage
) -> pl.DataFrame:
    """Factors reach flows by database and code, as they do in Brightway."""
    folder, found = _find(method, study)
    file = folder / DATABASE_FILE
    with reading(file) as connection:
        keys = {
            id_: tuple(key)
            for id_, *key in connection.execute("SELECT id, database, code FROM activitydataset")
        }
        rows = pl.DataFrame(
            [row for category in found for row in _factors(category, keys)],
            dict.fromkeys(_TEXTS, pl.String) | {"factor": pl.Float64},
            orient="row",
        )
        query = "SELECT database, code, name, data FROM activitydataset WHERE database = ?"
        names = [
            (database, code, name, "::".join(map(str, load_pickle(content, file).get("categories") or ())))
            for biosphere in rows["database"].drop_nulls().unique()
            for database, code, name, content in connection.execute(query, [biosphere])
        ]
    reason = "Brightway keeps factors as pickles. Only plain data in them was loaded."
    coverage.add_one("pickle read", reason, str(method.name), len(found))

    # The inventory's id of a flow is its code, after its database where two have that code.
    qualified = pl.format("{}/{}", "database", "code")
    flow_id = (
        pl.when(
            qualified.is_in(flows["flow_id"].implode()) | ~pl.col("database").is_in(databases_in_use(study))
        )
        .then(qualified)
        .otherwise("code")
    )
    rows = _of_one_namespace(rows.with_columns(flow_id=flow_id), flows, method, study)
    # Brightway adds up the factors that a method lists for one flow.
    rows = rows.group_by(pl.exclude("factor"), maintain_order=True).agg(pl.col("factor").sum())
    named = pl.DataFrame(
        names, dict.fromkeys(("database", "code", "flow", "compartment"), pl.String), orient="row"
    )
    return rows.join(named, on=["database", "code"], how="left").with_columns(method=pl.lit(method.name))


def project_flow_ids(study: Study) -> set[str]:
    """Every id that a node of the project may have in the inventory."""
    folder = project_folder(study.inventory.path, study.inventory.project)
    with reading(folder / DATABASE_FILE) as connection:
        keys = connection.execute("SELECT database, code FROM activitydataset").fetchall()
    return {id_ for database, code in keys for id_ in (code, f"{database}/{code}")}


def databases_in_use(study: Study) -> set[str]:
    """The study's database and those that it draws on."""
    settings = study.inventory
    folder = project_folder(settings.path, settings.project)
    listed = _registry(folder / "databases.json") or {}
    with reading(folder / DATABASE_FILE) as connection:
        writers = {
            name for (name,) in connection.execute("SELECT DISTINCT output_database FROM exchangedataset")
        }
        waiting = (
            {settings.database}
            if settings.database
            else writers | {n for n in listed if listed[n].get("depends")}
        )
        used: set[str] = set()
        while waiting:
            used.add(name := waiting.pop())
            about = listed.get(name, {})
            waiting |= set(about.get("depends") or ())
            # Brightway notes what a database depends on only when it processes it.
            if about.get("dirty") or not about.get("depends"):
                query = "SELECT DISTINCT input_database FROM exchangedataset WHERE output_database = ?"
                waiting |= {other for (other,) in connection.execute(query, [name])}
            waiting -= used
    return used


def _factors(category: _Category, keys: dict[int, tuple]) -> list[tuple]:
    about = category[1:]
    rows: list[tuple] = [(*about, None, None, None, 0.0)]  # so that an empty category is listed
    for flow, amount, *place in load_pickle(read_bytes(category.file), category.file):
        key = flow if isinstance(flow, tuple | list) else keys.get(flow, (None, None))
        location = place[0] if place else None
        location = location[-1] if isinstance(location, tuple | list) else location
        factor = amount["amount"] if isinstance(amount, dict) else amount
        rows.append(
            (*about, *key, None if location in (GLOBAL, None) else place_code(location), float(factor))
        )
    return rows


def _of_one_namespace(rows: pl.DataFrame, flows: pl.DataFrame, method: Method, study: Study) -> pl.DataFrame:
    """A project has a method once for each release. Those count whose factors reach the inventory's flows."""
    reaching = rows.join(flows, on="flow_id", how="semi")
    rivals = reaching.filter(pl.col("namespace").n_unique().over("category", "flow_id") > 1)
    kept = set((rows if reaching.is_empty() else reaching)["namespace"])
    if not rivals.is_empty():
        listed = sorted(set(rivals["namespace"]))
        # bw2io names a database `ecoinvent-3.10-cutoff`, and the namespace of its methods `ecoinvent-3.10`.
        used = databases_in_use(study)
        kept = {name for name in listed if any(f"{database}-".startswith(f"{name}-") for database in used)}
        if len(kept) != 1:
            cause = f"the project has {method.name!r} for these flows under {' and '.join(map(repr, listed))}"
            raise InputError(study.file, f"{cause}; choose one with the key namespace", "impact.methods")
    # Releases spell a category's unit in their own ways.
    return rows.filter(pl.col("namespace").is_in(kept)).with_columns(pl.col("unit").first().over("category"))


def _find(method: Method, study: Study) -> tuple[Path, list[_Category]]:
    """The project's folder, and its methods under that name."""
    name, settings, folder, methods = str(method.name), study.inventory, study.inventory.path, []
    if detect_format(settings.path) is Format.BRIGHTWAY:
        folder = project_folder(settings.path, settings.project)
        methods = _registry(folder / "methods.json") or []
    found = [
        _Category(
            folder / "intermediate" / f"{about['abbreviation']}.pickle",
            "" if parts[0] == name else parts[0],
            ": ".join(parts[parts.index(name) + 1 :]) or name,
            about.get("unit") or "unknown",
        )
        for parts, about in methods
        if name in parts[:2]
    ]
    if not found:
        known = sorted({*PUBLISHED, *(part for parts, _ in methods for part in parts[:2])})
        cause = f"{name!r} is no file, no method of the project, and none of {', '.join(PUBLISHED)}."
        raise InputError(study.file, cause + suggestion(name, known), "impact.methods")
    if method.namespace is None:
        return folder, found
    if method.namespace not in (namespaces := sorted({category.namespace for category in found})):
        cause = (
            f"the project has {name!r} under {' and '.join(map(repr, namespaces))}, not {method.namespace!r}"
        )
        raise InputError(study.file, cause, "impact.methods")
    return folder, [category for category in found if category.namespace == method.namespace]


def _registry(file: Path) -> Any:
    return read_json(file) if file.exists() else None
