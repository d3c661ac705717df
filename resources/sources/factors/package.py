"""Methods inside an openLCA JSON-LD package, in schemas 1 and 2."""

import re
from collections import defaultdict
from pathlib import Path

import polars as pl

from tradewind.errors import InputError, suggestion
from tradewind.formulas import FormulaError, Scope
from tradewind.inventory.datasets import MalformedError, number
from tradewind.inventory.elementary import is_resource
from tradewind.places import place_code

from ...files.archive import member_names, open_members
from ...study import Study
from ..inventory.json_ld.catalog import Catalog, Document
from ..inventory.json_ld.documents import documents
from ..inventory.json_ld.process import definitions
from .published import PUBLISHED

_METHODS = re.compile(r"(^|/)lcia_(methods|categories)/[^/]+\.json$")
_FOLDERS = (
    "lcia_methods",
    "lcia_categories",
    "flows",
    "flow_properties",
    "unit_groups",
    "locations",
    "categories",
    "parameters",
)
_NEEDED = re.compile(rf"(^|/)({'|'.join(_FOLDERS)})/[^/]+\.json$")
_TEXTS = ("category", "unit", "direction", "flow_id", "flow", "compartment", "location", "flow_unit")


def has_methods(path: Path) -> bool:
    return (path.is_dir() or path.suffix.lower() == ".zip") and any(map(_METHODS.search, member_names(path)))


def package_method_files(path: Path) -> list[Path]:
    return [path] if path.is_file() else [path / name for name in member_names(path) if _NEEDED.search(name)]


def package_flow_ids(path: Path) -> set[str]:
    with open_members(path, _NEEDED) as members:
        return {document["@id"] for _, document in documents(members, "flows")}


def read_package_method(path: Path, name: str | None, study: Study, flows: pl.DataFrame) -> pl.DataFrame:
    """`name` may be the method's id, and is not needed where the package has one method."""
    parts = _read_parts(path)
    method = _chosen(parts["lcia_methods"], name, path, study)
    name = str(method.get("name") or method["@id"])
    catalog, used, rows = Catalog(parts), set(flows["flow_id"]), []
    shared = Scope(definitions(list(parts["parameters"].values())))
    for reference in method.get("impactCategories") or []:
        title = reference.get("name") or reference.get("@id")
        if (category := parts["lcia_categories"].get(reference.get("@id"))) is None:
            raise InputError(path, f"lacks the category {title!r} of {name!r}; export it with the method")
        try:
            # Schema 1 keeps parameters with the method, and schema 2 with each category.
            own = [*(method.get("parameters") or []), *(category.get("parameters") or [])]
            rows += _factors(category, catalog, Scope(definitions(own), shared), used)
        except (MalformedError, FormulaError) as error:
            raise InputError(path, str(error), f"category {title!r}") from None
        except (KeyError, TypeError, AttributeError) as error:
            cause = f"a factor is malformed ({error!r})"
            raise InputError(path, cause, f"category {title!r}") from None
    if not rows:
        raise InputError(path, f"the method {name!r} has no categories")
    schema = dict.fromkeys(_TEXTS, pl.String) | {"factor": pl.Float64}
    # In a category that has a direction, openLCA counts the flows of the other direction negatively.
    is_opposed = is_resource(pl.col("compartment")) != (pl.col("direction") == "INPUT")
    sign = pl.when(is_opposed).then(-1).otherwise(1)
    return pl.DataFrame(rows, schema, orient="row").with_columns(pl.col("factor") * sign, method=pl.lit(name))


def _chosen(methods: dict[str, Document], name: str | None, path: Path, study: Study) -> Document:
    found = [method for key, method in methods.items() if name in (None, key, method.get("name"))]
    if len(found) == 1:
        return found[0]
    names = sorted({str(method.get("name")) for method in methods.values()})
    if name is None:
        cause = f"name one method of {path.name} with the key `method`. It has: {', '.join(names) or 'none'}."
    elif found:
        cause = (
            f"{path.name} has several methods {name!r}; give one id of {', '.join(m['@id'] for m in found)}"
        )
    else:
        cause = f"{name!r} is no file, no method of {path.name}, and none of {', '.join(PUBLISHED)}."
        cause += suggestion(name, [*names, *PUBLISHED])
    raise InputError(study.file, cause, "impact.methods")


def _factors(category: Document, catalog: Catalog, scope: Scope, used: set[str]) -> list[tuple]:
    score_unit = category.get("refUnit") or category.get("referenceUnitName") or "unknown"
    about = (category["name"], score_unit, category.get("direction"))
    rows: list[tuple] = [(*about, None, None, None, None, None, 0.0)]  # so that an empty category is listed
    for factor in category.get("impactFactors") or []:
        reference = {"flowType": "ELEMENTARY_FLOW"} | factor["flow"]
        flow = catalog.flow(reference)
        try:
            unit, size = catalog.conversion(factor, flow) if factor.get("unit") or flow.unit else (None, 1.0)
        except MalformedError:
            if reference["@id"] in used:
                raise
            continue  # no score can rest on it
        value = scope.evaluate(formula) if (formula := factor.get("formula")) else factor.get("value", 0)
        per_unit = number(value, f"the factor of {flow.name!r}") / size
        place = catalog.own_place(factor.get("location"))
        code = place and place_code(place)
        rows.append((*about, reference["@id"], flow.name, flow.category, code, unit, per_unit))
    return rows


def _read_parts(path: Path) -> dict[str, dict[str, Document]]:
    parts: dict[str, dict[str, Document]] = defaultdict(dict)
    with open_members(path, _NEEDED) as members:
        for folder in _FOLDERS:
            parts[folder] = {document["@id"]: document for _, document in documents(members, folder)}
    return parts
