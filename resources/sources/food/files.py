"""Finding the files of the ingredient table."""

from pathlib import Path

from tradewind.errors import InputError

from ...files.hidden import visible_in

BUILT_IN_LINKS = Path(__file__).with_name("links.csv")
BUILT_IN_NAMES = Path(__file__).with_name("names.csv")
_WITH_SYNONYMS = ("*synonyms*.json*", "ingredients.full.json*")
# For each source, the name that `tradewind fetch` gives its file, then looser patterns.
_PATTERNS = {
    "agribalyse": ("agribalyse_3.2_by_step.csv.gz", "*agribalyse*step*", "*agribalyse*tape*"),
    "ciqual": ("ciqual_2020_en.*", "*ciqual*.xls*", "ciqual*.csv*"),
    "off-taxonomy": (
        "off_ingredients_taxonomy.json.gz",
        "ingredients.json*",
        "*taxonomy*.json*",
        *_WITH_SYNONYMS,
    ),
}


def ingredient_files(path: Path) -> list[Path]:
    """All that the table is made from."""
    if not path.is_dir():
        return [path]
    steps, *others = publishers_files(path)
    return [
        steps,
        *others,
        *totals_beside(steps),
        *synonyms_beside(others[-1]),
        *link_files(path),
        BUILT_IN_LINKS,
        BUILT_IN_NAMES,
    ]


def publishers_files(folder: Path) -> list[Path]:
    """Agribalyse by step, Ciqual, and the taxonomy."""
    return [_find(folder, source) for source in _PATTERNS]


def _matching(folder: Path, pattern: str) -> list[Path]:
    return [file for file in visible_in(folder) if Path(file.name.casefold()).match(pattern)]


def _find(folder: Path, source: str) -> Path:
    for pattern in _PATTERNS[source]:
        found = _matching(folder, pattern)
        found = [file for file in found if "synonyms" not in file.name.casefold()] or found
        if len(found) > 1:
            raise InputError(folder, f"has both {found[0].name} and {found[1].name}; keep one")
        if found:
            return found[0]
    raise InputError(
        folder, f"has no file such as {_PATTERNS[source][0]}. `tradewind fetch {source}` gets it"
    )


def totals_beside(steps: Path) -> list[Path]:
    """The synthesis of the same edition, if it is there."""
    name = steps.name.replace("by_step", "synthese").replace("detail-par-etape", "synthese")
    return [steps.with_name(name)] if name != steps.name and steps.with_name(name).exists() else []


def synonyms_beside(taxonomy: Path) -> list[Path]:
    """Further files of the taxonomy, perhaps of another edition, that have its synonyms."""
    found = {file for pattern in _WITH_SYNONYMS for file in _matching(taxonomy.parent, pattern)}
    return sorted(found - {taxonomy})


def link_files(folder: Path) -> list[Path]:
    return [*_matching(folder, "manual_nutrition*"), *_matching(folder, "links*")]
