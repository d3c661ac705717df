"""The source database as its profile sees it: what is a market, a route or freight."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from tradewind.frames import total
from tradewind.inventory import Inventory
from tradewind.places import place_code
from tradewind.places.geography import Geography
from tradewind.places.models import model_regions
from tradewind.regionalize.common_units import in_common_units
from tradewind.regionalize.profile import Profile, matches
from tradewind.regionalize.unfolding import nested, unfold
from tradewind.units import converts_to, measured_in

# A process that buys this much of its own product makes less than half of it, or none. Seed is far less.
_MOST, _ALL = 0.5, 0.98
_LINK = ["process_id", "supplier_id"]


@dataclass(frozen=True)
class Originals:
    inventory: Inventory
    profile: Profile
    world: Geography

    @cached_property
    def geography(self) -> Geography:
        """With the model regions of a database that premise has made."""
        return self.world.with_regions(model_regions(set(self.inventory.processes["location"].unique())))

    @cached_property
    def processes(self) -> pl.DataFrame:
        """Largest first, which is how ties between equally near templates are settled.

        All that make one product are in one `unit` here. `scale` is a process's `own_unit` in that unit.
        """
        processes = self.inventory.processes
        described = processes.with_columns(
            self.geography.country(processes["location"]),
            is_market=matches("name", self.profile.markets),
            mass_kg=pl.coalesce(measured_in("unit", "kg"), "mass_kg"),
        )
        described = described.with_columns(
            is_provincial=(pl.col("country") != pl.col("location")).fill_null(False)
        )
        return in_common_units(described).sort(
            "production_volume", "process_id", descending=[True, False], nulls_last=True
        )

    @cached_property
    def inputs(self) -> pl.DataFrame:
        """Each input with its product and unit.

        Its buyer's own product `is_mixed` by a market, and `is_passed` on by a step that makes little of it.
        """
        users = self.processes.select(
            "process_id", "is_market", "output_amount", made="product", made_in="unit"
        )
        suppliers = self.processes.select(
            "product",
            "unit",
            "scale",
            supplier_id="process_id",
            supplier_name="name",
            supplier_location="location",
            supplier_country="country",
            supplier_is_market="is_market",
            supplier_is_provincial="is_provincial",
        )
        same_product = (pl.col("product") == pl.col("made")) & (pl.col("unit") == pl.col("made_in"))
        from_others = same_product & (pl.col("supplier_id") != pl.col("process_id"))
        bought = (pl.col("amount") / pl.col("output_amount")).filter(from_others).sum().over("process_id")
        return (
            self.inventory.inputs.select("exchange_key", "process_id", "supplier_id", "amount")
            .join(users, on="process_id")
            .join(suppliers, on="supplier_id")
            .with_columns(pl.col("amount") * pl.col("scale"))
            .with_columns(
                is_mixed=pl.col("is_market") & same_product,
                is_passed=~pl.col("is_market") & same_product & (bought > _MOST),
            )
            .with_columns(is_own=pl.col("is_mixed") | pl.col("is_passed"))
            .with_columns(is_freight=converts_to("unit", self.profile.freight_units) & ~pl.col("is_own"))
            .drop("scale")
        )

    @cached_property
    def steps(self) -> pl.DataFrame:
        """Processes that pass their product on.

        Of those that make none, one that does nothing else `is_emptied`, as premise leaves originals. One
        that fetches the product from another country, or that the profile calls no route, `is_import`.
        """
        upstream = (
            self._step_suppliers.sort("weight", "supplier_id", descending=True)
            .group_by("process_id")
            .agg(makes_none=total("weight") >= _ALL, origin_country=pl.first("supplier_country"))
        )
        busy = pl.concat(
            [self.inputs.filter(~pl.col("is_passed"))["process_id"], self.inventory.emissions["process_id"]]
        )
        steps = self.processes.join(upstream, on="process_id", maintain_order="left")
        abroad = (pl.col("origin_country") != pl.col("country")).fill_null(False)
        return steps.with_columns(
            is_emptied=pl.col("makes_none") & ~pl.col("process_id").is_in(busy.unique().implode()),
            is_import=pl.col("makes_none") & (matches("name", self.profile.not_routes) | abroad),
        )

    @cached_property
    def import_suppliers(self) -> pl.DataFrame:
        return self._step_suppliers.join(self.steps.filter("is_import"), on="process_id", how="semi")

    @cached_property
    def handlers(self) -> pl.DataFrame:
        """The suppliers of steps that take in imports, or buy from a market that they feed, however remotely.

        What such a step passes on is not its country's output, so it counts as a part of the market.
        """
        at_home = self.steps.filter("makes_none", ~pl.col("is_import"))
        passed = self._step_suppliers.join(at_home, on="process_id", how="semi")
        bought_on = self.market_suppliers.filter(pl.col("process_id").is_in(passed["supplier_id"].implode()))
        fed = nested(bought_on, pl.concat([self.market_suppliers, passed]))
        found = pl.concat(
            [
                passed.filter(pl.col("supplier_id").is_in(self.import_suppliers["process_id"].implode())),
                passed.join(fed, left_on=_LINK, right_on=_LINK[::-1], how="semi"),
            ]
        )["process_id"].unique()
        while True:
            known = found.implode()
            more = passed.filter(pl.col("supplier_id").is_in(known), ~pl.col("process_id").is_in(known))
            if more.is_empty():
                return passed.filter(pl.col("process_id").is_in(known))
            found = pl.concat([found, more["process_id"].unique()])

    @cached_property
    def makers(self) -> pl.DataFrame:
        """Processes that are a way of making their product."""
        routes = self.processes.filter(~pl.col("is_market"), ~matches("name", self.profile.not_routes))
        others = pl.concat([self.import_suppliers["process_id"], self.handlers["process_id"]])
        return routes.filter(~pl.col("process_id").is_in(others.implode()))

    @cached_property
    def wastes(self) -> pl.Series:
        """Products that are only treated, so that their buyers take negative amounts."""
        return self.processes.filter((pl.col("output_amount") < 0).all().over("product"))["product"].unique()

    @cached_property
    def unfolded(self) -> pl.DataFrame:
        """What one unit of each market comes down to; see `unfold`."""
        emptied = self.steps.filter("is_emptied", ~pl.col("is_import"))
        through = pl.concat([self.markets["process_id"], emptied["process_id"], self.handlers["process_id"]])
        return unfold(self.markets["process_id"], through, self.inputs.filter("is_own"))

    @cached_property
    def market_suppliers(self) -> pl.DataFrame:
        """Who supplies each market with its product, and with what `weight`. Losses are left out."""
        return _weighted(self.inputs.filter("is_mixed"))

    @cached_property
    def _step_suppliers(self) -> pl.DataFrame:
        return _weighted(self.inputs.filter("is_passed"))

    @cached_property
    def markets(self) -> pl.DataFrame:
        """Markets; one that only mixes other markets `is_group`."""
        groups = self.market_suppliers.group_by("process_id").agg(is_group=pl.col("supplier_is_market").all())
        markets = self.processes.filter("is_market").join(
            groups, on="process_id", how="left", maintain_order="left"
        )
        return markets.with_columns(pl.col("is_group").fill_null(False))

    @cached_property
    def plain_markets(self) -> pl.DataFrame:
        return self.markets.filter(~pl.col("is_group"))

    @cached_property
    def nested_suppliers(self) -> pl.DataFrame:
        """The `weight` in each market of every supplier and inner market, at whatever depth."""
        return nested(self.market_suppliers, pl.concat([self.market_suppliers, self.handlers]))

    @cached_property
    def provincial_markets(self) -> pl.DataFrame:
        """Where their own volumes do not tell a country's provinces apart, they have their suppliers'."""
        markets = self.plain_markets.filter("is_provincial")
        volumes = self.processes.select(supplier_id="process_id", supplied=pl.col("production_volume").abs())
        supplied = (
            self.market_suppliers.join(markets.select("process_id", "location"), on="process_id")
            .filter(supplier_location=pl.col("location"))
            .unique(_LINK)
            .join(volumes, on="supplier_id")
            .group_by("process_id")
            .agg(total("supplied"))
        )
        own, theirs = (pl.col(name).fill_null(0) for name in ("production_volume", "supplied"))
        says_nothing = ((own == 0).any() | (own.n_unique() == 1)) & (theirs > 0).all()
        volume = pl.when(says_nothing.over("product", "unit", "country")).then(theirs).otherwise(own)
        return markets.join(supplied, on="process_id", how="left", maintain_order="left").with_columns(
            production_volume=volume
        )

    @cached_property
    def kept_countries(self) -> list[str]:
        return [place_code(place) for place in self.profile.keep_locations]

    @cached_property
    def national(self) -> pl.DataFrame:
        """Originals that are relinked: those in a country, or a part of one, that is not kept as it is."""
        return self.processes.filter(~pl.col("country").is_in(self.kept_countries)).drop_nulls("country")


def _weighted(own_inputs: pl.DataFrame) -> pl.DataFrame:
    weighted = own_inputs.with_columns(weight=pl.col("amount") / pl.col("output_amount"))
    return weighted.filter(pl.col("supplier_id") != pl.col("process_id"), pl.col("weight") > 0)
