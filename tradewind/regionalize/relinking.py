"""Who supplies each input. Amounts in a recipe never change."""

from functools import cached_property

import numpy as np
import polars as pl

from tradewind.checks import Verdict
from tradewind.coverage import Coverage
from tradewind.frames import sum_repeats
from tradewind.places.geography import ROW
from tradewind.regionalize.kinds import PROVINCES, is_assembled, with_source
from tradewind.regionalize.local import provincial_shares
from tradewind.regionalize.originals import Originals
from tradewind.regionalize.swaps import applies, local_suppliers
from tradewind.regionalize.water import water_supplies
from tradewind.tables.system import LINKS
from tradewind.units import size

_PAIR = ["process_key", "supplier_key"]
_NEED = ["product", "unit", "location"]


class Linker:
    """Gives rows of the `links` table for any copies, given all `processes` that may supply them."""

    def __init__(self, originals: Originals, processes: pl.DataFrame, coverage: Coverage) -> None:
        self._originals, self._coverage = originals, coverage
        common = originals.processes.select("process_id", "scale", common_unit="unit")
        self._processes = processes.join(
            common, on="process_id", how="left", maintain_order="left"
        ).with_columns(pl.col("scale").fill_null(1.0), unit=pl.coalesce("common_unit", "unit"))

    def all_links(
        self, shares: pl.DataFrame, freight: pl.DataFrame, market_parts: pl.DataFrame
    ) -> pl.DataFrame:
        processes = self._processes
        is_loss = pl.col("supplier_key") == pl.col("process_key")
        share_rule = pl.when(is_loss).then(pl.lit("losses")).otherwise(pl.lit("trade share"))
        parts = [
            self.inputs_of_originals(),
            self._inputs_of_copies(processes.filter(kind="production")),
            self.inputs_of_mixes(processes.filter(~is_assembled(), kind="technology_mix")),
            self._inputs_of_parts(market_parts),
            LINKS.conform(shares.with_columns(amount="share", rule=share_rule)),
            LINKS.conform(freight.with_columns(rule=pl.lit("freight"))),
        ]
        links = self._in_suppliers_units(pl.concat(parts, rechunk=True))
        process, supplier = (links[key].to_numpy() for key in _PAIR)
        # Each part lists a pair's rows in a fixed order, which a stable sort hands on to the sums.
        return links[np.argsort(process.astype(np.int64) * processes.height + supplier, kind="stable")]

    def inputs_of_copies(self, copies: pl.DataFrame) -> pl.DataFrame:
        """`copies` are rows of `processes`."""
        return self._in_suppliers_units(self._inputs_of_copies(copies))

    def _in_suppliers_units(self, links: pl.DataFrame) -> pl.DataFrame:
        """Links are made in each product's common unit, which an original may not have."""
        if ((scales := self._processes["scale"]) == 1).all():
            return links
        return links.with_columns(pl.col("amount") / scales.gather(links["supplier_key"]))

    def _inputs_of_copies(self, copies: pl.DataFrame) -> pl.DataFrame:
        blends = copies.filter(template_rule=PROVINCES)
        users = copies.filter(pl.col("template_rule") != PROVINCES).select(
            "process_key", "template_id", "location"
        )
        slim = self._inputs.filter(~pl.col("is_passed")).select(
            "template_id", "supplier_key", "amount", "exchange_key"
        )
        bought = self._localized(
            users.join(slim, on="template_id", maintain_order="left_right").drop("template_id")
        )
        return pl.concat([bought, self._upstream_of(users), self._provinces_of(blends)])

    def _upstream_of(self, users: pl.DataFrame) -> pl.DataFrame:
        """A step gets its product from its country's copy of the route before it, or as its template does."""
        names = self._originals.processes.select("name", template_id="process_id")
        passed = users.join(self._inputs.filter("is_passed"), on="template_id").join(names, on="template_id")
        passed = passed.join(
            self._copies,
            left_on=["product", "supplier_name", "location"],
            right_on=["product", "name", "location"],
            how="left",
        )
        is_maker = pl.col("supplier_id").is_in(self._originals.makers["process_id"].implode())
        has_copy = is_maker & (pl.col("supplier_name") != pl.col("name")) & ~_is_in_own_province()
        supplier = (
            pl.when(pl.col("supplier_id") == pl.col("template_id"))
            .then("process_key")
            .when(has_copy)
            .then("copy_key")
        )
        linked = passed.with_columns(
            supplier_key=pl.coalesce(supplier, "supplier_key"), rule=pl.lit("upstream")
        )
        return LINKS.conform(linked).sort("exchange_key")

    def _provinces_of(self, blends: pl.DataFrame) -> pl.DataFrame:
        route = ["product", "name", "location"]
        suppliers = self._keys.rename({"process_key": "supplier_key"})
        shares = provincial_shares(self._originals, blends).join(suppliers, on="process_id")
        linked = blends.select(*route, "process_key", "output_amount").join(shares, on=route)
        return LINKS.conform(
            linked.with_columns(amount=pl.col("share") * pl.col("output_amount"), rule=pl.lit("province"))
        )

    def _inputs_of_parts(self, market_parts: pl.DataFrame) -> pl.DataFrame:
        others = self._inputs.filter(~pl.col("is_own"), ~pl.col("is_freight"))
        inputs = market_parts.join(others, left_on="source_id", right_on="template_id").sort("exchange_key")
        places = self._processes["location"].gather(inputs["process_key"])
        return self._localized(inputs.with_columns(places, pl.col("amount") * pl.col("runs")))

    def inputs_of_mixes(self, mixes: pl.DataFrame) -> pl.DataFrame:
        """A mix buys from the copies in its country, loops its losses on itself, and keeps its freight."""
        inputs = mixes.select("process_key", "template_id", "location").join(self._inputs, on="template_id")
        is_loss = pl.col("supplier_id") == pl.col("template_id")
        mixed = inputs.filter(pl.col("is_mixed") | pl.col("is_freight")).join(
            self._copies,
            left_on=["product", "supplier_name", "location"],
            right_on=["product", "name", "location"],
            how="left",
        )
        has_copy = pl.col("is_mixed") & pl.col("copy_key").is_not_null()
        own = mixed.with_columns(
            supplier_key=pl.when(is_loss)
            .then("process_key")
            .when(has_copy)
            .then("copy_key")
            .otherwise("supplier_key"),
            rule=pl.when(is_loss)
            .then(pl.lit("losses"))
            .when(has_copy)
            .then(pl.lit("national copy"))
            .otherwise(pl.lit("kept")),
        )
        others = self._localized(inputs.filter(~pl.col("is_mixed"), ~pl.col("is_freight")))
        return pl.concat([LINKS.conform(own), others]).sort("exchange_key")

    def inputs_of_originals(self) -> pl.DataFrame:
        """A named national producer gives way to its copy; national originals buy the rest on markets."""
        national = self._originals.national.select(template_id="process_id", location="country")
        named = self._copies.filter(
            "is_traded",
            ~pl.col("is_blend"),
            ~pl.col("location").is_in([ROW, *self._originals.kept_countries]),
        )
        inputs = (
            self._inputs.join(self._keys.rename({"process_id": "template_id"}), on="template_id")
            .join(national, on="template_id", how="left")
            .join(
                named,
                left_on=["product", "supplier_name", "supplier_location"],
                right_on=["product", "name", "location"],
                how="left",
            )
        )
        # A market or step keeps its suppliers: through a consumption market, it would feed itself.
        imports = self._originals.steps.filter("is_import")["process_id"].implode()
        inputs = inputs.with_columns(
            is_kept=pl.col("is_own") | _is_in_own_province() | pl.col("supplier_id").is_in(imports)
        )
        needs = inputs.filter(~pl.col("is_kept")).select(*_NEED, "is_kept").drop_nulls().unique()
        markets = self._markets_for(needs, with_row_mixes=True)
        relinked = inputs.join(markets, on=needs.columns, how="left").with_columns(
            supplier_key=pl.coalesce("copy_key", "new_key", "supplier_key"),
            rule=pl.when(pl.col("copy_key").is_null())
            .then(pl.col("rule").fill_null("kept"))
            .otherwise(pl.lit("national copy")),
        )
        return LINKS.conform(relinked).sort("exchange_key")

    def _localized(self, inputs: pl.DataFrame) -> pl.DataFrame:
        """Decides once for each supplier and place, and then joins that onto the millions of inputs."""
        goods = self._processes.select("product", "unit", supplier_key="process_key")
        pairs = inputs.group_by("supplier_key", "location").len("count").join(goods, on="supplier_key")
        pairs = pairs.join(self._kept_at_home, on=["supplier_key", "location"], how="anti")
        needs = pairs.group_by(_NEED).agg(pl.col("count").sum())
        markets = self._markets_for(needs, with_row_mixes=False)
        self._coverage.add(
            "RoW market used",
            "The buyer's country fell below the cutoff for this product, so it buys from the RoW market.",
            markets.filter("via_row", pl.col("location") != ROW).select("count", subject="product"),
        )
        columns = [*_NEED, "new_key", "share", "rule"]
        swapped = self._swapped(needs.join(markets, on=_NEED, how="anti"))
        choices = pl.concat(part.select(columns) for part in [markets.with_columns(share=1.0), *swapped])
        redirects = pairs.join(choices, on=_NEED).select(
            "supplier_key", "location", "new_key", "share", "rule"
        )
        relinked = (
            inputs.select(*_PAIR, "location", "amount", "exchange_key")
            .join(redirects, on=["supplier_key", "location"], how="left", maintain_order="left")
            .with_columns(
                pl.col("amount") * pl.col("share").fill_null(1.0),
                pl.col("rule").fill_null("kept"),
                supplier_key=pl.coalesce("new_key", "supplier_key"),
            )
        )
        return LINKS.conform(relinked)

    def _markets_for(self, needs: pl.DataFrame, *, with_row_mixes: bool) -> pl.DataFrame:
        """The place's consumption market or technology mix (`new_key`), else RoW's."""
        markets = self._processes.filter(pl.col("kind").is_in(["consumption_market", "technology_mix"]))
        markets = markets.select(*_NEED, new_key="process_key", rule=pl.col("kind").str.replace("_", " "))
        rest = markets.filter(location=ROW).drop("location")
        if not with_row_mixes:
            rest = rest.filter(rule="consumption market")
        own = needs.join(markets, on=_NEED).with_columns(via_row=False)
        others = needs.join(markets, on=_NEED, how="anti").join(rest, on=["product", "unit"])
        return pl.concat([own, others.with_columns(via_row=True)])

    def _swapped(self, needs: pl.DataFrame) -> list[pl.DataFrame]:
        keys = self._keys.select(supplier_id="process_id", new_key="process_key")
        found = []
        for swap in self._originals.profile.swaps:
            ours, needs = needs.filter(applies(swap)), needs.filter(~applies(swap))
            suppliers = local_suppliers(self._originals, swap, ours)
            abroad = ours.join(suppliers.filter(~pl.col("is_local")), on=_NEED, how="semi")
            self._coverage.add(
                f"{swap.name} from a wider region",
                "The database has no supplier in this country, so its region's or the world's is used.",
                abroad.filter(pl.col("location") != ROW).select("count", subject="location"),
            )
            self._coverage.add(
                f"{swap.name} not swapped",
                "No supplier exists for the place or around it, so the template's is kept.",
                ours.join(suppliers, on=_NEED, how="anti").select("count", subject="location"),
            )
            found.append(suppliers.join(keys, on="supplier_id").with_columns(rule=pl.lit(swap.name)))
        return found

    @cached_property
    def _keys(self) -> pl.DataFrame:
        return self._processes.filter(kind="original").select("process_id", "process_key")

    @cached_property
    def _kept_at_home(self) -> pl.DataFrame:
        """Provincial suppliers, by their country. Not of water, which a copy returns to the country."""
        provincial = self._originals.processes.filter("is_provincial").join(self._keys, on="process_id")
        if provincial.join(self._processes.filter(kind="technology_mix"), on="product", how="semi").height:
            provincial = provincial.join(water_supplies(self._originals), on="product", how="anti")
        return provincial.select(supplier_key="process_key", location="country")

    @cached_property
    def _inputs(self) -> pl.DataFrame:
        suppliers = self._keys.select(supplier_id="process_id", supplier_key="process_key")
        inputs = self._originals.inputs.rename({"process_id": "template_id"})
        return inputs.join(suppliers, on="supplier_id").sort("exchange_key")

    @cached_property
    def _copies(self) -> pl.DataFrame:
        copies = self._processes.filter(kind="production")
        return copies.select(
            "product",
            "name",
            "location",
            copy_key="process_key",
            is_traded=pl.col("hs").is_not_null(),
            is_blend=pl.col("template_rule") == PROVINCES,
        )


def _is_in_own_province() -> pl.Expr:
    """The database knows better than any national market which province supplies."""
    return pl.col("supplier_is_provincial") & pl.col("supplier_country").eq_missing(pl.col("location"))


def technosphere_of(links: pl.DataFrame, processes: pl.DataFrame) -> pl.DataFrame:
    summed, ids = sum_repeats(links, _PAIR), processes["process_id"].rechunk()
    return summed.with_columns(
        process_id=ids.gather(summed["process_key"]), supplier_id=ids.gather(summed["supplier_key"])
    )


def amounts_unchanged(originals: Originals, processes: pl.DataFrame, links: pl.DataFrame) -> Verdict:
    """Each original and copy takes in as much as its template: no input was lost, and none counts twice."""
    taken = (pl.col("amount").abs() * pl.col("size")).sum()
    before = originals.inputs.with_columns(size=size("unit")).group_by(source="process_id").agg(before=taken)
    sizes = processes.select(size=size("unit")).to_series()
    recipes = links.select("process_key", "supplier_key", "amount", "exchange_key").drop_nulls("exchange_key")
    after = (
        recipes.with_columns(sizes.gather(recipes["supplier_key"])).group_by("process_key").agg(after=taken)
    )
    compared = (
        with_source(processes)
        .join(before, on="source")
        .join(after, on="process_key", how="left")
        .filter(~((pl.col("after").fill_null(0) - pl.col("before")).abs() <= 1e-9 * pl.col("before")))
    )
    return Verdict.of_offenders(
        compared.select("name", "location", "before", "after"), "processes whose inputs changed"
    )
