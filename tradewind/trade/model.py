"""What countries make for themselves, estimated from their trade, size and position.

    D_i = W exp(b . g) softmax_i(a . f_i)

W is world trade, g are traits of the commodity and f_i traits of country i. `benchmarks/fit_production.py`
fits a and b, and writes them to `fitted.toml`.
"""

import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.places.sizes import country_sizes
from tradewind.trade.matrices import countries_of, matrices

FITTED = Path(__file__).with_name("fitted.toml")
Weights = Mapping[str, Mapping[str, float]]

_FARM = (
    *(f"{chapter:02}" for chapter in range(1, 25)),
    "4001",
    "5101",
    "5201",
    "5301",
    "5302",
    "5303",
    "5305",
)
_MINERAL = ("25", "26", "27", "28", "71", "72", "74", "75", "76", "78", "79", "80", "81")
_LEAST_PARTNERS = 10
# A softmax gives everyone something. An output below this share of a country's imports is taken as none.
_LEAST_OF_IMPORTS = 0.25
_EARTH_RADIUS_KM = 6371


class Traits(NamedTuple):
    """Of one commodity. The countries are those that trade it, and whose size is known."""

    hs: str
    countries: pl.Series
    world_trade: float
    imports: NDArray
    net_exports: NDArray
    of_countries: dict[str, NDArray]
    of_commodity: dict[str, float]


@cache
def fitted() -> dict[str, Any]:
    return tomllib.loads(FITTED.read_text(encoding="utf-8"))


def family(hs: str) -> str:
    """No statistics of `other` goods were fitted on, so these get the mean of the two families' weights."""
    return "farm" if hs.startswith(_FARM) else "mineral" if hs.startswith(_MINERAL) else "other"


def traded_worldwide(imports: pl.DataFrame) -> pl.DataFrame:
    """The model reads world trade, and would take a table of a few countries for the world."""
    partners = pl.min_horizontal(pl.col("origin").n_unique(), pl.col("consumer").n_unique())
    wide = imports.group_by("hs").agg(partners=partners).filter(pl.col("partners") >= _LEAST_PARTNERS)
    return imports.join(wide, on="hs", how="semi", maintain_order="left")


def domestic_use(
    imports: pl.DataFrame, net_exports: pl.DataFrame, weights: Mapping[str, Weights] | None = None
) -> pl.DataFrame:
    """The `modelled` tonnes of each `hs` and `country`, from yearly means. `weights` are by family."""
    parts = [pl.DataFrame(schema={"hs": pl.String, "country": pl.String, "modelled": pl.Float64})]
    for found in traits(imports, net_exports):
        tonnes = _predict(found, (weights or fitted())[family(found.hs)])
        parts.append(pl.select(hs=pl.lit(found.hs), country=found.countries, modelled=pl.Series(tonnes)))
    return pl.concat(parts)


def _predict(found: Traits, weights: Weights) -> NDArray:
    score = np.sum([weights["country"][name] * trait for name, trait in found.of_countries.items()], axis=0)
    size = sum(weights["commodity"][name] * trait for name, trait in found.of_commodity.items())
    shares = np.exp(score - score.max())
    domestic = found.world_trade * np.exp(size) * shares / shares.sum()
    return np.where(domestic + found.net_exports > _LEAST_OF_IMPORTS * found.imports, domestic, 0)


def traits(imports: pl.DataFrame, net_exports: pl.DataFrame) -> Iterator[Traits]:
    atlas = _atlas()
    net_exports = net_exports.join(imports.select("hs").unique(), on="hs", how="semi", maintain_order="left")
    # The atlas comes first, so that a commodity's figures do not depend on which others are in the study.
    countries = pl.concat([atlas.countries, countries_of(imports, net_exports)]).unique(maintain_order=True)
    known = len(atlas.countries)
    for hs, trade, net in matrices(imports, net_exports, countries):
        if trade[:known, :known].any() and net[:known].any():
            yield _traits(hs, trade[:known, :known].copy(), net[:known], atlas)


class _Atlas(NamedTuple):
    countries: pl.Series
    population: NDArray
    area_km2: NDArray
    from_equator: NDArray
    distance_km: NDArray
    # How much each other country counts as a neighbour, as close by, and as of like latitude.
    bordering: NDArray
    nearby: NDArray
    alike: NDArray


@cache
def _atlas() -> _Atlas:
    sizes = country_sizes()
    population, area = sizes["population"].to_numpy(), sizes["area_km2"].to_numpy()
    north, east = np.radians(sizes.select("latitude", "longitude").to_numpy().T)
    points = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    distance = _EARTH_RADIUS_KM * np.arccos(np.clip(points @ points.T, -1, 1))
    names, others = sizes["country"].to_list(), 1 - np.eye(sizes.height)
    borders = np.array([[name in listed for name in names] for listed in sizes["borders"].to_list()])
    latitude = np.abs(np.degrees(north))
    nearby, alike = np.exp(-distance / 1000), np.exp(-(((latitude[:, None] - latitude) / 10) ** 2))
    near = (1.0 * (borders | borders.T), nearby * others, alike * others)
    return _Atlas(sizes["country"], population, area, latitude, distance, *near)


def _traits(hs: str, trade: NDArray, net_exports: NDArray, atlas: _Atlas) -> Traits:
    """Trade enters as shares, so that its unit does not matter. Floors keep the logarithms finite."""
    world = trade.sum()
    exports, imports = trade.sum(axis=0) / world, trade.sum(axis=1) / world
    net = net_exports / net_exports.sum()
    trades = exports + imports > 0
    export_ratio = exports / np.where(trades, exports + imports, 1)
    people = trades * atlas.population / atlas.population[trades].sum()
    haul = np.log((trade * atlas.distance_km).sum() / world / 3000 + 0.01)
    concentration = np.log(4 * (net**2).sum())
    log_exports, log_population = np.log(exports + 1e-5), np.log(atlas.population / 1e7)
    of_countries = {
        "exports": log_exports,
        "imports": np.log(imports + 1e-5),
        "export_ratio": export_ratio,
        "population": log_population,
        "area": np.log(atlas.area_km2 / 1e5),
        "neighbours_net_exports": np.log(atlas.bordering @ net + 1e-3),
        "imports_nearby": np.log(atlas.nearby @ imports + 1e-3),
        "export_ratio_at_latitude": atlas.alike
        @ (export_ratio * people**0.5)
        / (atlas.alike @ people**0.5 + 1e-9),
        "latitude_from_exporters": np.abs(atlas.from_equator - atlas.from_equator @ net) / 30,
        "population_by_haul": log_population * haul,
        "exports_by_concentration": log_exports * concentration,
    }
    of_commodity = {
        "constant": 1.0,
        "haul": haul,
        "concentration": concentration,
        "export_ratio_of_people": export_ratio @ people - 0.5,
    }
    of_traders = {name: trait[trades] for name, trait in of_countries.items()}
    tonnes = world, world * imports[trades], net_exports[trades]
    return Traits(hs, atlas.countries.filter(trades), *tonnes, of_traders, of_commodity)
