"""Independent work side by side. NumPy, SciPy and polars release the interpreter's lock in long calls."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

First = TypeVar("First")
Second = TypeVar("Second")


def together(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    """If both fail, the first one's error is raised. `second` must import nothing, which could deadlock."""
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(second)
        return first(), other.result()


def prefetched(items: Iterator[First]) -> Iterator[First]:
    """Each item is made while the one before it is in use. None of them may be None."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = pool.submit(next, items, None)
            yield item
