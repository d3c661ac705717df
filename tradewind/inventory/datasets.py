"""Data sets as a file format lists them: not yet allocated, linked or converted to one unit."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import md5
from typing import Final, NamedTuple, Self, TypeVar

import numpy as np
import polars as pl

# What an exchange is to its data set. An INPUT is anything that another process supplies or treats.
REFERENCE: Final = "reference"
CO_PRODUCT: Final = "co-product"
INPUT: Final = "input"
FROM_NATURE: Final = "from nature"
TO_NATURE: Final = "to nature"
WITH_NATURE: Final = "with nature"  # in whichever direction its flow counts, as in Brightway

# `stats_arrays` ids, and one for all the distributions that the tables cannot hold.
LOGNORMAL, NORMAL, UNIFORM, TRIANGULAR, UNSUPPORTED = 2, 3, 4, 5, -1

_Listed = TypeVar("_Listed")


class MalformedError(Exception):
    """A data set cannot be read. Its reader makes this the `fault` of the data set."""


class Exchange(NamedTuple):
    role: str
    flow_id: str
    flow: str
    unit: str
    amount: float
    """As listed, like the parameters of its distribution."""
    factor: float = 1.0
    """Turns the listed amount into `unit`, with Tradewind's sign."""
    compartment: str | None = None
    provider_id: str | None = None
    provider_location: str | None = None
    production_volume: float | None = None
    mass_kg: float | None = None
    uncertainty_type: int | None = None
    centre: float | None = None
    """Median, mean or mode."""
    scale: float | None = None
    minimum: float | None = None
    maximum: float | None = None
    is_flow_unit: bool = False
    """The database defines `unit` as that of the flow."""
    location: str | None = None
    """Of an elementary exchange that has a place of its own."""
    provider_name: str | None = None
    """For finding the provider in another database."""


class Share(NamedTuple):
    """An allocation factor: a product's share of the `exchange` at this index, or of all if that is None."""

    product_id: str
    exchange: int | None
    share: float


@dataclass
class Dataset:
    file: str
    activity_id: str
    name: str
    location: str | None
    aggregated: bool
    exchanges: list[Exchange]
    shares: list[Share] = field(default_factory=list)
    fault: str | None = None
    """Why it cannot be scored. The `exchanges` are then those that could be read."""


_ACTIVITY = dict.fromkeys(("file", "activity_id", "name", "location", "fault"), pl.String) | {
    "aggregated": pl.Boolean
}
_EXCHANGE = (
    dict.fromkeys(Exchange._fields, pl.Float64)
    | dict.fromkeys(("role", "flow_id", "flow", "unit", "compartment", "location"), pl.String)
    | {
        "provider_id": pl.String,
        "provider_location": pl.String,
        "provider_name": pl.String,
        "uncertainty_type": pl.Int64,
    }
    | {"is_flow_unit": pl.Boolean}
)
_SHARE = {"dataset": pl.Int64, "product_id": pl.String, "index": pl.Int64, "share": pl.Float64}


@dataclass(frozen=True)
class Datasets:
    """Many data sets in columns, joined by `dataset`. `index` is an exchange's place in its data set."""

    activities: pl.DataFrame
    exchanges: pl.DataFrame
    shares: pl.DataFrame

    @classmethod
    def of(cls, datasets: Sequence[Dataset]) -> Self:
        numbers = np.arange(len(datasets), dtype=np.int64)
        activities = [(d.file, d.activity_id, d.name, d.location, d.fault, d.aggregated) for d in datasets]
        exchanges = [exchange for dataset in datasets for exchange in dataset.exchanges]
        shares = [(number, *share) for number, dataset in enumerate(datasets) for share in dataset.shares]
        owners = pl.Series(numbers.repeat([len(dataset.exchanges) for dataset in datasets]))
        return cls(
            pl.DataFrame(activities, _ACTIVITY, orient="row").with_columns(dataset=pl.Series(numbers)),
            pl.DataFrame(list(zip(*exchanges, strict=True)), _EXCHANGE, orient="col")
            .with_columns(dataset=owners)
            .with_columns(index=pl.int_range(pl.len()).over("dataset")),
            pl.DataFrame(shares, _SHARE, orient="row"),
        )

    @classmethod
    def joined(cls, batches: Sequence[Self]) -> Self:
        starts = np.cumsum([0, *(batch.activities.height for batch in batches[:-1])]).tolist()

        def stack(frames: list[pl.DataFrame]) -> pl.DataFrame:
            pairs = zip(frames, starts, strict=True)
            return pl.concat([frame.with_columns(pl.col("dataset") + start) for frame, start in pairs])

        return cls(
            stack([batch.activities for batch in batches]),
            stack([batch.exchanges for batch in batches]),
            stack([batch.shares for batch in batches]),
        )


def readable(
    listed: Iterable[_Listed], read: Callable[[_Listed], Exchange]
) -> tuple[list[Exchange], str | None]:
    """The exchanges that can be read, and what is wrong with the first that cannot."""
    exchanges, fault = [], None
    for entry in listed:
        try:
            exchanges.append(read(entry))
        except MalformedError as error:
            fault = fault or str(error)
    return exchanges, fault


@lru_cache(maxsize=2**16)
def content_id(*parts: str | None) -> str:
    """For formats that have no lasting ids."""
    return md5("\x1f".join(part or "" for part in parts).encode(), usedforsecurity=False).hexdigest()[:16]


def number(value: object, what: str) -> float:
    try:
        result = float(value)  # pyright: ignore[reportArgumentType]
    except (TypeError, ValueError):
        result = math.nan
    if not math.isfinite(result):
        raise MalformedError(f"{what} is missing" if value is None else f"{what} is {value!r}, not a number")
    return result


def optional_number(value: object) -> float | None:
    """For parameters of a distribution: without a usable one, the distribution is dropped and counted."""
    try:
        result = float(value)  # pyright: ignore[reportArgumentType]
    except (TypeError, ValueError):
        return None
    return result if math.isfinite(result) else None


def log_of(value: float | None) -> float | None:
    return math.log(value) if value and value > 0 else None
