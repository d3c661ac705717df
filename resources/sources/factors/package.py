"""Methods inside an openLCA JSON-LD package, in schemas 1 and 2."""

import re
from collections import defaultdict
from pathlib import Path

import polars as pl

from tradewind.coverage import Coverage
from tradewind.errors import InputError, suggestion
from tradewind.formulas import FormulaError, Scope
from tradewind.inventory.datasets import MalformedError, number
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
_TEXTS = ("category", "unit", "flow_id", "flow", "compartment", "location", "flow_unit")


def package_method_files(study: Study) -> list[Path]:
    path = study.inventory.path
    return [path] if path.is_file() else [path / name for name in member_names(path) if _METHODS.search(name)]


def read_package_method(name: str, study: Study, flows: pl.DataFrame, coverage: Coverage) -> pl.DataFrame:
    path = study.inventory.path
    parts = _read_parts(path)
    methods = parts["lcia_methods"]
    found = [method for key, method in methods.items() if name in (key, method.get("name"))]
    if not found:
        known = sorted({*PUBLISHED, *(str(method.get("name")) for method in methods.values())})
        cause = f"{name!r} is no file, no method of the package, and none of {', '.join(PUBLISHED)}."
        raise InputError(study.file, cause + suggestion(name, known), "impact.methods")
    if len(found) > 1:
        ids = ", ".join(method["@id"] for method in found)
        raise InputError(
            study.file, f"the package has several methods {name!r}; give one id of {ids}", "impact.methods"
        )
    catalog, used, rows = Catalog(parts), set(flows["flow_id"]), []
    shared = Scope(definitions(list(parts["parameters"].values())))
    for reference in found[0].get("impactCategories") or []:
        title = reference.get("name") or reference.get("@id")
        if (category := parts["lcia_categories"].get(reference.get("@id"))) is None:
            raise InputError(path, f"lacks the category {title!r} of {name!r}; export it with the method")
        try:
            # Schema 1 keeps parameters with the method, and schema 2 with each category.
            own = [*(found[0].get("parameters") or []), *(category.get("parameters") or [])]
            rows += _factors(category, catalog, Scope(definitions(own), shared), used)
        except (MalformedError, FormulaError) as error:
            raise InputError(path, str(error), f"category {title!r}") from None
        except (KeyError, TypeError, AttributeError) as error:
            cause = f"a factor is malformed ({error!r})"
            raise InputError(path, cause, f"category {title!r}") from None
    if not rows:
        raise InputError(path, f"the method {name!r} has no categories")
    schema = dict.fromkeys(_TEXTS, pl.String) | {"factor": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row").with_columns(method=pl.lit(found[0].get("name") or name))


def _factors(category: Document, catalog: Catalog, scope: Scope, used: set[str]) -> list[tuple]:
    about = (category["name"], category.get("refUnit") or category.get("referenceUnitName") or "unknown")
    rows: list[tuple] = [(*about, None, None, None, None, None, 0.0)]  # so that an empty category is listed
    for factor in category.get("impactFactors") or []:
        reference = {"flowType": "ELEMENTARY_FLOW"} | factor["flow"]
        flow = catalog.flow(reference)
        unit, size = None, 1.0
        if reference["@id"] in used and (factor.get("unit") or flow.unit):
            unit, size = catalog.conversion(factor, flow)
        value = scope.evaluate(formula) if (formula := factor.get("formula")) else factor.get("value", 0)
        value = number(value, f"the factor of {flow.name!r}")
        place = catalog.location(factor.get("location"))
        rows.append(
            (
                *about,
                reference["@id"],
                flow.name,
                flow.category,
                place and place_code(place),
                unit,
                value / size,
            )
        )
    return rows


def _read_parts(path: Path) -> dict[str, dict[str, Document]]:
    parts: dict[str, dict[str, Document]] = defaultdict(dict)
    with open_members(path, _NEEDED) as members:
        for folder in _FOLDERS:
            parts[folder] = {document["@id"]: document for _, document in documents(members, folder)}
    return parts
