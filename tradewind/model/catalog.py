"""What the `item` of a line means: a product, a process, an HS code or an elementary flow."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from functools import cached_property
from typing import Literal, NamedTuple

import polars as pl

from tradewind.hs import headings_of, normal_hs, span
from tradewind.lca.compartments import compartment_key
from tradewind.lca.finder import split_places
from tradewind.places import is_known, place_code
from tradewind.units import measured_in

Kind = Literal["product", "hs", "name", "id", "flow"]
# Only to offer candidates: "CO2" does not say whether it is fossil.
_SUBSTANCES = {
    "co2": "carbon dioxide", "ch4": "methane", "n2o": "dinitrogen monoxide", "so2": "sulfur dioxide",
    "nox": "nitrogen oxides", "nh3": "ammonia", "sf6": "sulfur hexafluoride", "aluminum": "aluminium",
}  # fmt: skip


class Meaning(NamedTuple):
    kind: Kind
    targets: list[str]
    """Products, a process's name or id, or a flow's id. Of a code's products, the first is used."""
    place: str | None = None
    """Written in the item, as in `steel [FR]`."""
    doubt: str | None = None


class UnclearItemError(Exception):
    """The item means several things."""

    def __init__(self, cause: str, candidates: Iterable[str]) -> None:
        super().__init__(cause)
        self.candidates = list(candidates)


class Catalog:
    def __init__(self, processes: pl.DataFrame, flows: pl.DataFrame, commodities: pl.DataFrame) -> None:
        self._processes, self._flows, self._commodities = processes, flows, commodities

    def place(self, text: str) -> str | None:
        """The code of a place that the store or the map knows."""
        if text in self._places:
            return text
        code = place_code(text)
        return code if code in self._places or is_known(code) else self._places_by_case.get(text.lower())

    def ids_among(self, items: pl.Series) -> set[str]:
        ids = self._processes["process_id"]
        return set(ids.filter(ids.is_in(items.implode())))

    def meaning(self, item: str, compartment: str | None, ids: Collection[str]) -> Meaning | None:
        """None if the item means nothing. `ids` are the items that are a `process_id`."""
        if compartment is not None:
            return self._flow(item, compartment)
        found = [meaning for meaning in (self._named(item), self._coded(item)) if meaning]
        # A plain inventory may take a process's name for its id.
        if item in ids and not any(self._is_of(meaning, item) for meaning in found):
            found.append(Meaning("id", [item]))
        if len(found) > 1:
            raise UnclearItemError(f"{item!r} has several meanings:", self._described(found))
        if not found:
            return self._flow(item, None) or self._with_place(item)
        if not all(flow["is_spare"] for flow in self._flows_by_name.get(item.lower(), ())):
            doubt = "It is taken as a purchase. To mean the elementary flow of that name, give a compartment."
            return found[0]._replace(doubt=doubt)
        return found[0]

    def near(self, item: str, compartment: str | None) -> list[str]:
        """Candidates for an item that means nothing."""
        if compartment is None and (code := normal_hs(item)):
            alike = (hs for hs in sorted(self._by_code) if hs[:2] == code[:2])
            ranked = sorted(alike, key=lambda hs: hs[:4] != code[:4])
            return [f"{hs}  (HS code of {self._by_code[hs][0]})" for hs in ranked]
        labels = {name: [*map(_flow_label, flows)] for name, flows in self._flows_by_name.items()}
        if compartment is None:
            names = {key: [f"{name}  (process)" for name in same] for key, same in self._names.items()}
            products = {key: [f"{name}  (product)" for name in same] for key, same in self._products.items()}
            labels = products | labels | {key: same for key, same in names.items() if key not in products}
        bare = re.sub(r"\s*(\[[^\]]*\]|@.*)$", "", item.lower())
        words = [_SUBSTANCES.get(word) or word for word in re.findall(r"\w+", bare)]
        holding = [label for label in labels if words and all(word in label for word in words)]
        ranked = sorted(
            holding, key=lambda k: (labels[k][0].endswith("(process)"), not k.startswith(words[0]))
        )
        return [text for key in ranked or get_close_matches(bare, labels, n=5) for text in labels[key]]

    def _named(self, item: str) -> Meaning | None:
        """An activity that bears its product's name is a way of making it, so the product is meant."""
        indexes: dict[Kind, dict[str, list[str]]] = {"product": self._products, "name": self._names}
        for kind, index in indexes.items():
            if found := index.get(item.lower()):
                if item not in found and len(found) > 1:
                    raise UnclearItemError(f"{item!r} fits several names that differ in letter case:", found)
                return Meaning(kind, [item] if item in found else found)
        return None

    def _is_of(self, meaning: Meaning, process_id: str) -> bool:
        process = self._processes.filter(process_id=process_id)
        return meaning.targets[0] in (process["product"].item(), process["name"].item())

    def _with_place(self, item: str) -> Meaning | None:
        for name, place in (reading.rsplit("\n", 1) for reading in split_places(item, str)):
            if (named := self._named(name)) and (code := self.place(place.strip())):
                return named._replace(place=code)
        return None

    def _coded(self, item: str) -> Meaning | None:
        """The products of the code, else of the heading that it lies in, else of the codes under it."""
        if not (code := normal_hs(item)):
            return None
        for heading in headings_of(code):
            if products := self._by_code.get(heading):
                return Meaning("hs", products)
        under = {p for hs, some in self._by_code.items() if hs.startswith(span(code)) for p in some}
        doubt = "The store has only some codes under this heading, which stand for all of it."
        return Meaning("hs", sorted(under, key=self._rank.__getitem__), doubt=doubt) if under else None

    def _flow(self, item: str, compartment: str | None) -> Meaning | None:
        named = self._flows_by_id.get(item.lower()) or self._flows_by_name.get(item.lower())
        if not named:
            return None
        found = [flow for flow in named if not flow["is_spare"]] or named
        if compartment is not None:
            key = pl.DataFrame({"compartment": [compartment]}).select(compartment_key()).item()
            found = [flow for flow in named if flow["key"] == key]
            found = found or [flow for flow in named if flow["is_spare"] and not flow["key"]]
        if len(found) == 1:
            return Meaning("flow", [found[0]["flow_id"]])
        cause = f"{item!r} fits {len(found)} flows; give the compartment, or the id, of one:"
        raise UnclearItemError(
            cause if found else f"the flow {item!r} has no compartment {compartment!r}, only these:",
            (f"{_flow_label(flow)}  {flow['flow_id']}" for flow in found or named),
        )

    def _described(self, meanings: list[Meaning]) -> list[str]:
        what = {
            "product": "the product",
            "hs": "the HS code of",
            "name": "the process",
            "id": "the process id",
        }
        return [f"{what[meaning.kind]} {meaning.targets[0]}" for meaning in meanings]

    @cached_property
    def _places(self) -> set[str]:
        return set(self._processes["location"].unique())

    @cached_property
    def _places_by_case(self) -> dict[str, str]:
        return {place.lower(): place for place in sorted(self._places)}

    @cached_property
    def _products(self) -> dict[str, list[str]]:
        return _by_lower_case(self._processes["product"])

    @cached_property
    def _names(self) -> dict[str, list[str]]:
        return _by_lower_case(self._processes["name"])

    @cached_property
    def _rank(self) -> dict[str, int]:
        """The product of which the source database makes most comes first, and one without a mass last."""
        mass = pl.coalesce(measured_in("unit", "kg"), "mass_kg")
        made = pl.when(~pl.col("is_market")).then(pl.col("production_volume") * mass)
        originals = self._processes.filter(kind="original").select("product", mass=mass, made=made)
        sizes = originals.group_by("product").agg(pl.col("mass").count() == 0, pl.col("made").sort().sum())
        return {
            name: rank for rank, name in enumerate(sizes.sort("mass", -pl.col("made"), "product")["product"])
        }

    @cached_property
    def _by_code(self) -> dict[str, list[str]]:
        known = [row for row in self._commodities.select("product", "hs").iter_rows() if row[0] in self._rank]
        by_code = defaultdict(list)
        for product, hs in sorted(known, key=lambda row: self._rank[row[0]]):
            by_code[hs].append(product)
        return dict(by_code)

    @cached_property
    def _flows_by_name(self) -> dict[str, list[dict]]:
        by_name = defaultdict(list)
        for flow in self._flows.with_columns(key=compartment_key()).sort("name", "key").iter_rows(named=True):
            by_name[flow["name"].lower()].append(flow)
        return dict(by_name)

    @cached_property
    def _flows_by_id(self) -> dict[str, list[dict]]:
        flows = (flow for same in self._flows_by_name.values() for flow in same)
        return {flow["flow_id"].lower(): [flow] for flow in flows if flow["flow_id"] != flow["name"]}


def _by_lower_case(names: pl.Series) -> dict[str, list[str]]:
    index = defaultdict(list)
    for name in sorted(names.unique().to_list()):
        index[name.strip().lower()].append(name)
    return dict(index)


def _flow_label(flow: dict) -> str:
    return f"{flow['name']}  (flow; compartment {flow['compartment'] or 'none'})"
