"""Estimating many products, of which any may be unusable."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from pathlib import Path
from typing import Any

from tradewind.errors import InputError, ProductError
from tradewind.food.estimate import estimate
from tradewind.food.label import writable
from tradewind.food.options import Options
from tradewind.food.table import IngredientTable

from ...sources.food.products import find_products, read_products

logger = logging.getLogger("tradewind")


def identity(product: Any) -> dict[str, str | None]:
    given = product if isinstance(product, Mapping) else {}
    texts = {key: given.get(key) for key in ("code", "product_name")}
    return {key: None if text is None else writable(text) for key, text in texts.items()}


def chosen_products(file: Path, code: str | None) -> tuple[Iterator[Any], bool]:
    """Those with this barcode, or all; and whether they are several."""
    read = read_products(file) if code is None else find_products(file, [code])
    if not (first := list(islice(read, 2))):
        raise InputError(file, f"has no product with the code {code}" if code else "holds no product")
    return chain(first, read), len(first) > 1


def estimate_each(
    products: Iterable[Any],
    asked: dict[str, str],
    table: IngredientTable,
    options: Options,
    country: str | None,
    in_full: bool = False,
) -> Iterator[dict[str, Any]]:
    """Every product starts from the same seed, so its result does not depend on its place or its shard."""
    for number, product in enumerate(products, 1):
        if number % 50 == 0:
            logger.info("Product %s", f"{number:,}", extra={"under_way": True})
        try:
            if isinstance(product, ProductError):
                raise product
            if isinstance(product, str):
                raise ProductError("A product in a file is an object with `ingredients`, not a text.")
            yield identity(product) | estimate(product, asked, table, options, country, in_full=in_full)
        except ProductError as error:
            yield identity(product) | {"error": str(error), "error_type": type(error).__name__}
