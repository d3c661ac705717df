"""Which processes each edit means. A doubt is a fault, never a guess."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import polars as pl

from tradewind.errors import suggestion
from tradewind.places import country_code, place_code
from tradewind.places.geography import Geography
from tradewind.scenario.edits import Edit, Faults, UnusableEditError
from tradewind.units import UnitError, conversion, unit_of, why_not, yearly


class Process(NamedTuple):
    process_key: int
    process_id: str
    activity_id: str | None
    name: str
    product: str
    location: str
    unit: str
    kind: str
    hs: str | None
    is_market: bool
    production_volume: float | None
    mass_kg: float | None


@dataclass(frozen=True)
class Target:
    """An original and its copy in the same place are one producer, and always move together."""

    edit: Edit
    processes: Sequence[Process]
    """For a supplier that does not exist yet: one process of its route, wherever that is."""
    volume: float | None
    market: Process | None = None
    """Where a share is to hold; none for world production."""
    new_in: str | None = None
    """The place of a supplier that is not in any market yet."""

    @property
    def product(self) -> str:
        return self.processes[0].product

    @property
    def exists(self) -> bool:
        return self.new_in in (None, self.processes[0].location)


def edited_products(edits: Sequence[Edit], processes: pl.DataFrame) -> pl.DataFrame:
    """All processes of the products that the edits may mean."""
    ids = [edit.uuid.lower() for edit in edits if edit.uuid]
    names = [edit.product.lower() for edit in edits if edit.product]
    named = pl.col("product").str.to_lowercase().is_in(names)
    if ids:
        named |= pl.any_horizontal(pl.col("process_id", "activity_id").str.to_lowercase().is_in(ids))
    return processes.join(processes.filter(named), on="product", how="semi", maintain_order="left")


class Resolver:
    def __init__(
        self,
        processes: pl.DataFrame,
        all_products: pl.Series,
        suppliers: Collection[int],
        geography: Geography,
    ) -> None:
        """`processes` are those of the edited products; `suppliers` are the keys of those in a market."""
        self._all_products, self._suppliers, self._geography = all_products, suppliers, geography
        self._by_product: dict[str, list[Process]] = defaultdict(list)
        self._by_id: dict[str, list[Process]] = defaultdict(list)
        for process in map(Process._make, processes.select(Process._fields).iter_rows()):
            self._by_product[process.product.lower()].append(process)
            for known_as in {process.process_id, process.activity_id or process.process_id}:
                self._by_id[known_as.lower()].append(process)

    def resolve(self, edits: Sequence[Edit], faults: Faults) -> list[Target]:
        targets = []
        taken: dict[object, int] = {}
        for edit in edits:
            try:
                target = self._purchase(edit) if edit.buyer else self._target(edit)
            except UnusableEditError as fault:
                faults.add(edit.row, str(fault))
                continue
            buyer = edit.buyer and target.market
            claims = {(p.product, p.name, target.new_in or p.location, buyer) for p in target.processes}
            if earlier := {taken[claim] for claim in claims if claim in taken}:
                faults.add(edit.row, f"repeats a producer that row {min(earlier)} already edits")
            else:
                taken |= dict.fromkeys(claims, edit.row)
                targets.append(target)
        return targets

    def _target(self, edit: Edit) -> Target:
        found = self._producers(edit)
        counted = [self._by_uuid(edit)] if edit.uuid else _counted(found)
        market = self._market(edit, edit.market)
        if not found:
            return self._new_supplier(edit, market)
        volume = _volume_of(counted)
        idle = not any(process.process_key in self._suppliers for process in found)
        one_producer = len({(process.name, process.location) for process in found}) == 1
        if idle and one_producer and not volume and edit.quantity != "factor":
            entering = max(found, key=lambda p: p.kind != "original")
            return Target(_in_unit_of(entering, edit), [entering], 0.0, market, found[0].location)
        if edit.quantity == "production volume" and not volume:
            raise UnusableEditError("its present volume is 0 or unknown, so give a factor or a share instead")
        return Target(_in_unit_of((counted or found)[0], edit), found, volume, market)

    def _purchase(self, edit: Edit) -> Target:
        found, market = self._producers(edit), self._market(edit, edit.buyer)
        if not found:
            makers = (p for p in self._by_product[str(edit.product).lower()] if not p.is_market)
            places = ", ".join(sorted({process.location for process in makers}))
            raise UnusableEditError(
                f"{edit.location!r} has no such producer. {edit.product!r} is made in: {places}"
            )
        if market in found:
            raise UnusableEditError("a market cannot buy from itself")
        return Target(edit, found, None, market)

    def _producers(self, edit: Edit) -> list[Process]:
        if not edit.uuid:
            return self._by_place(edit)
        named = self._by_uuid(edit)
        return [p for p in self._by_product[named.product.lower()] if _label(p) == _label(named)]

    def _by_uuid(self, edit: Edit) -> Process:
        found = self._by_id.get(str(edit.uuid).lower(), [])
        if edit.product:
            found = [process for process in found if process.product.lower() == edit.product.lower()]
        if not found:
            raise UnusableEditError(f"no process or activity has the id {edit.uuid!r}")
        if len(found) > 1:
            options = "; ".join(f"{process.product!r} ({process.process_id})" for process in found)
            raise UnusableEditError(f"the activity has several products; which one? Use its id: {options}")
        [named] = found
        elsewhere = edit.location and place_code(edit.location).lower() != named.location.lower()
        if elsewhere or (edit.name and edit.name.lower() != named.name.lower()):
            raise UnusableEditError(
                f"the id is that of {_label(named)}, which is not the row's name and location"
            )
        return named

    def _by_place(self, edit: Edit) -> list[Process]:
        product = str(edit.product)
        makers = self._by_product.get(product.lower())
        if not makers:
            raise UnusableEditError(
                f"no process makes {product!r}.{suggestion(product, self._all_products.unique())}"
            )
        if edit.name:
            names = {process.name for process in makers}
            makers = [process for process in makers if process.name.lower() == edit.name.lower()]
            if not makers:
                raise UnusableEditError(
                    f"no activity {edit.name!r} makes {product!r}.{suggestion(edit.name, names)}"
                )
        else:
            makers = [process for process in makers if not process.is_market]
        found = [process for process in makers if process.location.lower() == str(edit.location).lower()]
        place = found[0].location if found else place_code(str(edit.location))
        found = [p for p in makers if place in (p.location, self._geography.country_of(p.location))]
        if len(kinds := {(process.product, unit_of(process.unit).kind) for process in found}) > 1:
            raise UnusableEditError(
                f"it fits several products or units, {sorted(kinds)}; give a name or an id"
            )
        return found

    def _new_supplier(self, edit: Edit, market: Process | None) -> Target:
        product, place = str(edit.product), country_code(str(edit.location))
        makers = [process for process in self._by_product[product.lower()] if not process.is_market]
        route = [process for process in makers if process.name.lower() == str(edit.name).lower()]
        if place is None:
            places = ", ".join(sorted({process.location for process in makers}))
            raise UnusableEditError(
                f"{edit.location!r} is no country, and {product!r} is made only in: {places}"
            )
        if not route or edit.quantity == "factor":
            names = "; ".join(sorted({process.name for process in makers}))
            raise UnusableEditError(
                f"{place} has no such producer of {product!r}. To add one, give a volume or a share, "
                f"and as its name one of: {names}"
            )
        # A new copy is in the unit of the product's other copies and of its markets.
        like = min(self._by_product[product.lower()], key=lambda p: (p.kind == "original", not p.is_market))
        like = route[0] if why_not(like.unit, route[0].unit) else like
        return Target(_in_unit_of(like, edit), route[:1], 0.0, market, place)

    def _market(self, edit: Edit, text: str | None) -> Process | None:
        if not text:
            return None
        product = self._by_uuid(edit).product if edit.uuid else str(edit.product)
        markets = [process for process in self._by_product[product.lower()] if process.is_market]
        name, _, place = text.removesuffix("]").rpartition(" [")
        asked = {
            text.lower(),
            (f"{name} [{place_code(place)}]" if name else place_code(place)).lower(),
        }
        found = [
            market
            for market in markets
            if asked
            & {known.lower() for known in (market.process_id, market.name, market.location, _label(market))}
        ]
        if edit.buyer:  # a country buys from its new market, which stands beside any original one
            found = [market for market in found if market.kind != "original"] or found
        if len(found) != 1:
            options = "; ".join(_label(market) for market in (found or markets)[:12])
            fits = f"{len(found)} markets" if found else "no market"
            raise UnusableEditError(f"{text!r} fits {fits} of {product!r}. Write one such as: {options}")
        return found[0]


def _counted(processes: Sequence[Process]) -> list[Process]:
    """Trade knows a country's volume better than the source does, so the copies' volumes come first."""
    return [p for p in processes if p.hs] or [p for p in processes if p.kind == "original"]


def _volume_of(processes: Sequence[Process]) -> float | None:
    """In the unit of the first."""
    if not processes or any(process.production_volume is None for process in processes):
        return None
    return sum((p.production_volume or 0) * conversion(p.unit, processes[0].unit) for p in processes)


def _in_unit_of(process: Process, edit: Edit) -> Edit:
    if edit.quantity != "production volume" or not edit.unit:
        return edit
    try:
        return replace(
            edit, value=edit.value * conversion(yearly(edit.unit), process.unit, process.mass_kg), unit=None
        )
    except UnitError as error:
        raise UnusableEditError(f"unit: {error}") from None


def _label(process: Process) -> str:
    return f"{process.name} [{process.location}]"
