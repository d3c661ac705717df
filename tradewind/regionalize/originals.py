"""The source database as its profile sees it: what is a market, a route or freight."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from tradewind.frames import total
from tradewind.inventory import Inventory
from tradewind.places import place_code
from tradewind.places.geography import Geography
from tradewind.regionalize.common_units import in_common_units
from tradewind.regionalize.profile import Profile, matches
from tradewind.units import converts_to, measured_in

# ecoinvent nests market groups five deep. The limit only stops markets that supply each other.
_DEEPEST_NESTING = 12


@dataclass(frozen=True)
class Originals:
    inventory: Inventory
    profile: Profile
    geography: Geography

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
        return in_common_units(described).sort(
            "production_volume", "process_id", descending=[True, False], nulls_last=True
        )

    @cached_property
    def inputs(self) -> pl.DataFrame:
        """Each input with its product and unit, and whether it is freight or a market's own product."""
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
        )
        same_product = (pl.col("product") == pl.col("made")) & (pl.col("unit") == pl.col("made_in"))
        mixed = pl.col("is_market") & same_product
        return (
            self.inventory.inputs.select("exchange_key", "process_id", "supplier_id", "amount")
            .join(users, on="process_id")
            .join(suppliers, on="supplier_id")
            .with_columns(
                pl.col("amount") * pl.col("scale"),
                is_mixed=mixed,
                is_freight=converts_to("unit", self.profile.freight_units) & ~mixed,
            )
            .drop("scale")
        )

    @cached_property
    def makers(self) -> pl.DataFrame:
        """Processes that are a way of making their product."""
        return self.processes.filter(~pl.col("is_market"), ~matches("name", self.profile.not_routes))

    @cached_property
    def market_suppliers(self) -> pl.DataFrame:
        """Who supplies each market with its product, and with what `weight`. Losses are left out."""
        mixed = self.inputs.filter("is_mixed", pl.col("supplier_id") != pl.col("process_id"))
        weighted = mixed.with_columns(weight=pl.col("amount") / pl.col("output_amount"))
        return weighted.filter(pl.col("weight") > 0)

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
        direct = self.market_suppliers.select("process_id", "supplier_id", "weight")
        inner = direct.rename({"process_id": "supplier_id", "supplier_id": "next_id", "weight": "part"})
        levels = [direct]
        while levels[-1].height and len(levels) < _DEEPEST_NESTING:
            deeper = levels[-1].join(inner, on="supplier_id")
            deeper = deeper.select(
                "process_id", supplier_id="next_id", weight=pl.col("weight") * pl.col("part")
            )
            levels.append(deeper.group_by("process_id", "supplier_id").agg(total("weight")))
        return pl.concat(levels).group_by("process_id", "supplier_id").agg(total("weight"))

    @cached_property
    def kept_countries(self) -> list[str]:
        return [place_code(place) for place in self.profile.keep_locations]

    @cached_property
    def national(self) -> pl.DataFrame:
        """Originals that are relinked: those in a country, or a part of one, that is not kept as it is."""
        return self.processes.filter(~pl.col("country").is_in(self.kept_countries)).drop_nulls("country")
