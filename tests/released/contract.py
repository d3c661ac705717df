"""What the first release promised, and how a result is compared with it."""

import re
import tomllib
from pathlib import Path

import pandas as pd

HERE = Path(__file__).parent
STUDIES = HERE / "studies"
CONTRACT = tomllib.loads((HERE / "contract.toml").read_text("utf-8"))


def shape(value, prefix=""):
    """The dotted names of all columns and keys. A key that is data, such as `en:tomato`, becomes `*`."""
    if isinstance(value, pd.DataFrame):
        value = dict.fromkeys(value.columns)
    elif isinstance(value, tuple) and any(isinstance(part, pd.DataFrame) for part in value):
        value = dict(enumerate(value))
    names = []
    if isinstance(value, dict):
        for key, inner in value.items():
            name = prefix + (str(key) if re.fullmatch(r"[a-z0-9_.]+", str(key)) else "*")
            names += [name, *shape(inner, f"{name}.")]
    elif isinstance(value, list | tuple):
        names = [name for item in value for name in shape(item, prefix)]
    return list(dict.fromkeys(names))


def lost(released, present):
    return sorted(set(released) - set(present))
