"""Distances between all countries, worked out from a map and a network of sea lanes."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from tradewind.freight.routes import DETOUR, LAND_COST
from tradewind.freight.sphere import great_circle_km

BUILT_IN = "built-in"
# A port further from a sea lane is a dry port, or lies on a river or an inland sea.
_COASTAL_KM = 150.0


@dataclass(frozen=True)
class Countries:
    codes: list[str]
    centres: np.ndarray
    areas_km2: np.ndarray
    neighbours: np.ndarray
    """True where two countries share a border."""


@dataclass(frozen=True)
class Seaways:
    points: np.ndarray
    lanes: np.ndarray
    """Pairs of indexes into `points`."""
    ports: np.ndarray
    port_countries: np.ndarray
    is_terminal: np.ndarray


def route_facts(countries: Countries, seaways: Seaways) -> pl.DataFrame:
    """The facts that `choose_routes` takes, for every pair."""
    crow_km = great_circle_km(countries.centres[:, None], countries.centres[None])
    # The mean distance from the centre of a disc to its points, which GeoDist also takes for home trade.
    np.fill_diagonal(crow_km, 2 / 3 * np.sqrt(countries.areas_km2 / np.pi))
    to_port_km, sea_km = _voyages(countries, seaways)
    count = len(countries.codes)
    facts = {
        "origin": np.repeat(countries.codes, count),
        "consumer": np.tile(countries.codes, count),
        "neighbours": countries.neighbours.ravel(),
        "land_km": DETOUR * crow_km.ravel(),
        "sea_km": sea_km.ravel(),
        "to_port_km": to_port_km.ravel(),
        "from_port_km": to_port_km.T.ravel(),
    }
    return pl.DataFrame(facts).with_columns(land_source=pl.lit(BUILT_IN), sea_source=pl.lit(BUILT_IN))


def _voyages(countries: Countries, seaways: Seaways) -> tuple[np.ndarray, np.ndarray]:
    """For each pair, the origin's leg to port and the voyage, through the two ports that cost least."""
    starts, ends = seaways.lanes.T
    # A sparse graph has no edge of length 0, such as the one that joins the two sides of the date line.
    lane_km = np.maximum(great_circle_km(seaways.points[starts], seaways.points[ends]), 1e-6)
    one_way = csr_array((lane_km, (starts, ends)), shape=(len(seaways.points),) * 2)
    lanes = csr_array(one_way.maximum(one_way.T))
    leg_km, leg_cost = _legs(countries, seaways, lanes)

    # Each country is a node that goods only leave and another that they only enter, so none is a short cut.
    count, access = len(countries.codes), csr_array(leg_cost)
    nothing = csr_array((count, count))
    graph = block_array(
        [[nothing, None, access], [None, nothing, None], [None, access.T, lanes]], format="csr"
    )
    costs, previous = dijkstra(graph, indices=np.arange(count), return_predecessors=True)
    arrivals = slice(count, 2 * count)
    from_port_km = leg_km[np.arange(count), previous[:, arrivals] - 2 * count]
    sea_km = costs[:, arrivals] - LAND_COST * (from_port_km + from_port_km.T)
    return from_port_km.T, np.maximum(sea_km, 0).round(3)


def _legs(countries: Countries, seaways: Seaways, lanes: csr_array) -> tuple[np.ndarray, np.ndarray]:
    """By country and point of the sea lanes: the leg to a port there, and its cost; 0 if it has none."""
    _, waters = connected_components(lanes)
    ocean = np.flatnonzero(waters == np.bincount(waters).argmax())
    moorings = ocean[KDTree(seaways.points[ocean]).query(seaways.ports)[1]]
    offshore_km = great_circle_km(seaways.ports, seaways.points[moorings])
    leg_km, leg_cost = np.zeros((2, len(countries.codes), len(seaways.points)))
    for country, centre in enumerate(countries.centres):
        ports = _ports_of(country, countries, seaways, offshore_km <= _COASTAL_KM)
        if ports.size:
            points = moorings[ports]
            land_km = DETOUR * great_circle_km(seaways.ports[ports], centre)
            cost = LAND_COST * land_km + offshore_km[ports]
        else:  # an island without a listed port
            distances = great_circle_km(seaways.points[ocean], centre)
            points, cost = ocean[[distances.argmin()]], distances.min(keepdims=True)
            land_km = np.zeros(1)
        for port in np.argsort(-cost, kind="stable"):  # of ports that share a point, the cheapest comes last
            leg_km[country, points[port]], leg_cost[country, points[port]] = land_km[port], cost[port] + 1e-6
    return leg_km, leg_cost


def _ports_of(country: int, countries: Countries, seaways: Seaways, is_coastal: np.ndarray) -> np.ndarray:
    """Its own coastal ports, else those of the nearest ring of neighbours; terminals if there are any."""
    codes = np.array(countries.codes)
    within = np.arange(len(codes)) == country
    while True:
        usable = is_coastal & np.isin(seaways.port_countries, codes[within])
        wider = within | countries.neighbours[within].any(axis=0)
        if usable.any() or (wider == within).all():
            terminals = usable & seaways.is_terminal
            return np.flatnonzero(terminals if terminals.any() else usable)
        within = wider
