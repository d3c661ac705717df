"""The change from the unregionalized score, split exactly into causes.

With `s` the scores of the templates, `s' - s = (I - A')^-1 [(h' - h) + (A' - A) s]`. The bracket is what
changed in each process itself, at the old scores. A demand weighs it by how often each process runs.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from tradewind.audit.national_routes import NATIONAL
from tradewind.audit.relinks import Relinks
from tradewind.lca.solver import System
from tradewind.lca.solver.equations import Floats
from tradewind.places.geography import GLOBAL

TEMPLATE, ROUTE_MIX, ORIGINS, FREIGHT = "template", "route mix", "trade origins", "freight"
LOCATED, LOSSES, ADJUSTED, UNEXPLAINED = "located factors", "market losses", "adjustments", "unexplained"
MEANINGS = {
    TEMPLATE: "Inputs follow other data sets of the database, which are nearer to their buyers.",
    ROUTE_MIX: "Products are made by their routes in other shares.",
    "power": "Copies buy electricity in their own country.",
    "heat": "Copies buy heat in their own country.",
    ORIGINS: "Traded products come from other countries, which have other recipes.",
    FREIGHT: "Markets take more or less freight.",
    LOCATED: "Emissions count with the factor of their place, and not with the default.",
    "waste": "Copies have their waste treated in their own country.",
    LOSSES: "Markets have other losses, storage or emissions of their own.",
    NATIONAL: "Countries have the route shares that the study gives them, and not the database's.",
    ADJUSTED: "Copies have other amounts than their templates.",
    "scenario": "The scenario's edits move shares between suppliers with other recipes.",
    UNEXPLAINED: "The stored scores and the supply disagree by this much, as they may in a fragile loop.",
}
_ALWAYS_LISTED = list(MEANINGS)[:7]

# These rules choose another maker or market of the same product. The cause named here gets the part that
# comes from the makers' places. Any other rule is a cause of its own, and gets all that its links change.
_PLACE_CAUSES = {"trade share": ORIGINS} | dict.fromkeys(
    ("kept", "consumption market", "technology mix", "national copy", "province", "upstream"), TEMPLATE
)
_RENAMED = {"electricity": "power", "industry power": "power", "losses": LOSSES}

# The solver's residual limit is 1e-11.
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Causes:
    """The bracket in one category, ready for any demand."""

    relinks: Relinks
    before: Floats
    """The unregionalized score of each process, per unit of its product."""
    of_pairs: dict[str, Floats]
    """By cause, the change for one base unit of each of `relinks.pairs`."""
    of_runs: dict[str, Floats]
    """By cause, the change for one run of each process."""
    sizes: Floats
    """How large the terms of one run are, which is what rounding errors scale with."""

    def split(self, runs: Floats, change: float) -> pl.DataFrame:
        """`cause`, `change` and `meaning` for a supply, whose score moved by `change`."""
        bought = runs @ self.relinks.amounts
        totals = dict.fromkeys(MEANINGS, 0.0)
        for weights, parts in ((bought, self.of_pairs), (runs, self.of_runs)):
            for cause, values in parts.items():
                totals[cause] = totals.get(cause, 0.0) + float((weights * values).sum())
        rounding = _ROUNDING * float((np.abs(runs) * self.sizes).sum())
        is_explained = abs(change - sum(totals.values())) <= rounding
        totals = {cause: total if abs(total) > rounding else 0.0 for cause, total in totals.items()}
        largest = max(totals, key=lambda cause: abs(totals[cause]))
        if totals[largest] or not is_explained:
            totals[largest if is_explained else UNEXPLAINED] += change - sum(totals.values())
        rows = [
            (cause, total, MEANINGS.get(cause, f"The rule {cause!r} chose other suppliers."))
            for cause, total in totals.items()
            if total or cause in _ALWAYS_LISTED
        ]
        return pl.DataFrame(rows, ["cause", "change", "meaning"], orient="row")


def causes_of(relinks: Relinks, system: System, originals: Floats, direct: Floats, located: Floats) -> Causes:
    """`originals` has the unregionalized scores at the originals' keys; `located` is per run."""
    scores = relinks.template_scores(originals)
    of_pairs = _of_pairs(relinks, scores)
    before = scores * relinks.sizes
    bracket = system.output * (direct - before) + system.inputs @ before
    # What no link accounts for is a change of amounts.
    rest = bracket - located - relinks.amounts @ sum(of_pairs.values())
    of_runs = {LOCATED: located, LOSSES: rest * relinks.is_market, ADJUSTED: rest * ~relinks.is_market}
    sizes = np.abs(system.output) * (np.abs(before) + np.abs(direct)) + np.abs(bracket)
    return Causes(relinks, before, of_pairs, of_runs, sizes)


def located_impacts(
    emissions: pl.LazyFrame, factors: pl.DataFrame, located: pl.DataFrame, size: int
) -> Floats:
    """What one run of each process scores above the default factors, in the category of these factors."""
    defaults = factors.filter(pl.col("location").fill_null(GLOBAL) == GLOBAL).sort("location")
    defaults = defaults.group_by("flow_id").agg(default=pl.col("factor").first())
    above = (
        located.join(defaults, on="flow_id", how="left")
        .select("flow_id", "location", above=pl.col("factor") - pl.col("default").fill_null(0))
        .filter(pl.col("above") != 0)
    )
    if above.is_empty():
        return np.zeros(size)
    rows = (
        emissions.filter(pl.col("flow_id").is_in(above["flow_id"].unique().implode()))
        .join(above.lazy(), on=["flow_id", "location"], maintain_order="left")
        .select("process_key", pl.col("amount") * pl.col("above"))
        .collect()
    )
    return np.bincount(rows["process_key"].to_numpy(), rows["amount"].to_numpy(), size).astype(np.float64)


def _of_pairs(relinks: Relinks, scores: Floats) -> dict[str, Floats]:
    pairs = relinks.pairs
    new, old = pairs["new"].to_numpy(), pairs["old"].fill_null(0).to_numpy()
    replaces = pairs["old"].is_not_null().to_numpy()
    whole = scores[new] - scores[old] * replaces
    mixed = pairs["rule"].is_in(list(_PLACE_CAUSES)).to_numpy() & replaces
    places, routes, freight = parts = np.zeros((3, pairs.height))
    parts[:, mixed] = relinks.mixes.differences(scores, old[mixed], new[mixed])
    found = {ROUTE_MIX: routes, FREIGHT: freight, LOSSES: (whole - places - routes - freight) * mixed}
    own = np.where(mixed, places, whole)
    for rule in map(str, pairs["rule"].unique().sort()):
        cause = (_PLACE_CAUSES | _RENAMED).get(rule, rule)
        found[cause] = found.get(cause, 0.0) + own * (pairs["rule"] == rule).to_numpy()
    return found
