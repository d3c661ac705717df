"""Data files curated by Regioinvent (CIRAIG, BSD-3-Clause), which the `ecoinvent` extra installs."""

from importlib.util import find_spec
from pathlib import Path

from tradewind.errors import TradewindError


def curated_path(relative: str, needed_for: str) -> Path:
    """A file or folder under that package's `data`, found without importing any of its code."""
    package = find_spec("regioinvent")
    if package is None or package.origin is None:
        raise TradewindError(
            f"{needed_for} needs the data files of the `ecoinvent` extra: "
            "install Tradewind with it, as in `pip install '.[ecoinvent]'`."
        )
    return Path(package.origin).parent / "data" / relative
