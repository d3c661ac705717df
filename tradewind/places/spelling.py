"""What is left of a place's name without the ways in which publishers differ in writing it."""

import json
import re
from importlib.util import find_spec
from pathlib import Path

from tradewind.text import folded

_SHORTENED = {
    "st": "saint", "rep": "republic", "dem": "democratic", "fed": "federated", "sts": "states",
    "is": "islands", "isl": "islands", "isds": "islands",
}  # fmt: skip
_FILLERS = {"the", "of", "and"}


def name_key(name: str) -> str:
    """`Korea, Rep.` and `the Republic of Korea` have one key. Every word of substance still counts."""
    bare = folded(name)
    # Initials are one word, with or without their points.
    joined = re.sub(r"['\u2019]|(?<=\b\w)\.", "", bare)
    words = [str(_SHORTENED.get(word, word)) for word in re.findall(r"\w+", joined)]
    return " ".join(sorted([word for word in words if word not in _FILLERS] or words))


def package_file(package: str, relative: str) -> Path:
    """A data file of an installed package, whose slow import is spared."""
    spec = find_spec(package)
    return Path(str(spec and spec.origin)).parent / relative


def iso_entries(part: str) -> list[dict[str, str]]:
    """The countries (`3166-1`) or their subdivisions (`3166-2`), as `pycountry` ships them."""
    return json.loads(package_file("pycountry", f"databases/iso{part}.json").read_bytes())[part]
