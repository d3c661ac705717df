"""Methods that the user's Brightway project holds."""

import json
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion
from tradewind.places import place_code

from ...study import Study
from ..brightway_project import DATABASE_FILE, load_pickle, project_folder, reading
from ..inventory.formats import Format, detect_format
from .published import PUBLISHED


def project_method_files(name: str, study: Study) -> list[Path]:
    folder, found = _find(name, study)
    return [folder / "methods.json", *(file for file, _, _ in found)]


def read_project_method(name: str, study: Study, coverage: Coverage) -> pl.DataFrame:
    folder, found = _find(name, study)
    with reading(folder / DATABASE_FILE) as database:
        codes = dict(database.execute("SELECT id, code FROM activitydataset"))
    rows = []
    for file, category, unit in found:
        rows.append((category, unit, None, None, 0.0))  # so that a category without factors is still listed
        for flow, amount, *place in load_pickle(file.read_bytes(), file):
            code = codes.get(flow) if isinstance(flow, int) else flow[1]
            location = place[0] if place else None
            location = location[-1] if isinstance(location, tuple | list) else location
            factor = amount["amount"] if isinstance(amount, dict) else amount
            rows.append(
                (
                    category,
                    unit,
                    code,
                    None if location in ("GLO", None) else place_code(location),
                    float(factor),
                )
            )
    coverage.add_one(
        "pickle read",
        "Brightway keeps factors as pickles. Only plain data in them was loaded.",
        name,
        len(found),
    )
    schema = dict.fromkeys(("category", "unit", "flow_id", "location"), pl.String) | {"factor": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row").with_columns(method=pl.lit(name))


def _find(name: str, study: Study) -> tuple[Path, list[tuple[Path, str, str]]]:
    """The project's folder, and the file, category and unit of each of its methods under `name`."""
    settings, folder, methods = study.inventory, study.inventory.path, []
    if detect_format(settings.path) is Format.BRIGHTWAY:
        folder = project_folder(settings.path, settings.project)
        methods = (
            json.loads((folder / "methods.json").read_bytes()) if (folder / "methods.json").exists() else []
        )
    found = [
        (
            folder / "intermediate" / f"{about['abbreviation']}.pickle",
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
    return folder, found
