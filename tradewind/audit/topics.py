"""Every kind of finding: its weight, its sentence and what to do. Other topics stay in `coverage`."""

from collections.abc import Sequence
from typing import NamedTuple

LOOP, ZERO, SIGN, THREEFOLD = "loop gain above 1", "went to zero", "changed sign", "moved over threefold"
WHOLE_CATEGORY, NEGATIVE_WATER = "category moved as a whole", "negative water use"
UNLINKED, NO_FACTOR, NO_PLACE_FACTOR = "unlinked input", "flow without a factor", "place without a factor"
NO_CATEGORY_FACTOR, LOST_SUPPLIER = "gap in a category", "supplier without score"

LIKELY_WRONG = 50
_NAMED = 3


class Topic(NamedTuple):
    weight: int
    finding: str
    """A sentence, in which `{}` stands for the subjects."""
    advice: str
    of_category: bool = False
    """Its subjects start with `method: category`, and every result in that category is warned."""


_SEE_CAUSES = "`tradewind audit PROCESS --category C` gives the causes; the table `moved_scores` lists more."
_FIT_RELEASE = "Get the release that fits with `tradewind fetch baci --study`, or set trade.hs_revision."
_MATCH_FLOWS = "If they matter, match their names and compartments to the method's, or add factors."

TOPICS = {
    LOOP: Topic(
        100,
        "A loop takes more than it makes, so every score that depends on it is meaningless: {}.",
        "Check the amounts and units of the inputs between these processes.",
    ),
    "category without a flow": Topic(
        90,
        "No factor fits a flow of the inventory, so all scores are 0 in {}.",
        "Check that the method names flows as this database does, or give it a crosswalk.",
        of_category=True,
    ),
    "located factors not used": Topic(
        88,
        "Located factors were found to be wrong and set aside, so some flows count alike everywhere in {}.",
        "For factors by place, name the publisher's own table in impact.methods.",
        of_category=True,
    ),
    "GLO factor contradicts default": Topic(
        86,
        "Factors for GLO contradict the default, so one of the two is wrong in {}.",
        "Unless its located factors were set aside, compare the two in the table `factors` and correct one.",
        of_category=True,
    ),
    WHOLE_CATEGORY: Topic(
        85,
        "Most scores of a category moved the same way, which points to its factors or to adjustments: {}.",
        "Compare its located factors with its default ones in the table `factors`, or audit a process.",
    ),
    "HS revision differs": Topic(
        80,
        "The study's HS codes are of another revision than its trade data, which touches {}.",
        _FIT_RELEASE,
    ),
    "library missing": Topic(
        81, "The export relies on libraries that were not given: {}.", "Name them in inventory.libraries."
    ),
    "bad data set": Topic(
        80,
        "Bad data sets have no score: {}.",
        "The table `unscored` says what is wrong with each, and where.",
    ),
    "depends on a bad data set": Topic(
        79, "Processes have no score because they depend on a bad data set: {}.", "Mend the bad data sets."
    ),
    LOST_SUPPLIER: Topic(
        79,
        "Regionalized markets and copies do without suppliers that have no score: {}.",
        "Mend the bad data sets; until then other data sets of the same product stand in.",
    ),
    "profile of another release": Topic(
        78,
        "Products that were renamed are not regionalized, since {}.",
        "Give the profile a commodity table with this release's names.",
    ),
    ZERO: Topic(80, "Scores went to zero: {}.", _SEE_CAUSES),
    "flow converted": Topic(
        75,
        "Flows were converted to a unit that none of their rows has, and a factor without a flow_unit counts "
        "per that unit: {}.",
        "Give the factor table a `flow_unit` column, or scores may be off a thousandfold.",
    ),
    "flow units not believed": Topic(
        75,
        "The units that the inventory gives its flows were not believed, so factors were not converted: {}.",
        "Check that the amounts are in the units that the factors are per.",
    ),
    "code not in the release": Topic(
        70,
        "The trade data lacks the HS codes of some products, so they are not regionalized: {}.",
        "Correct the codes in the table `lost_products`, or see trade.newer_baci and trade.hs_revision.",
    ),
    UNLINKED: Topic(
        70,
        "Inputs without a supplier add nothing to any score: {}.",
        "Add or name their suppliers; the table `unlinked_inputs` says who takes them and why they are lost.",
    ),
    SIGN: Topic(65, "Scores changed sign: {}.", _SEE_CAUSES),
    NEGATIVE_WATER: Topic(
        65,
        "Products seem to give more water than they take: {}.",
        "Water may be drawn in one place and returned in another. Check the water balance with "
        "`tradewind lca PROCESS --category C --by location`.",
    ),
    "allocation does not add up": Topic(
        60,
        "Allocation factors do not add up to 1, so burden is lost or gained in {}.",
        "Correct the factors in the source database.",
    ),
    "waste as a credit": Topic(
        62,
        "Positive inputs from treatments of waste count as credits: {}.",
        "Waste that is sent to these treatments is a negative input.",
    ),
    "production amount not used": Topic(
        62,
        "Activities state a production amount, but their exchanges count per 1 unit, as in Brightway: {}.",
        "Give each a production exchange.",
    ),
    "formula not evaluated": Topic(
        48,
        "Formulas fail, so the amounts saved beside them count in {}.",
        "Define their parameters in the file, or check that the amounts are current.",
    ),
    "saved amount outdated": Topic(
        32,
        "Formulas give other amounts than were saved beside them, and the formulas count in {}.",
        "If the saved amounts are the right ones, remove the formulas.",
    ),
    "allocation outdated": Topic(
        60, "The allocation of {} is older than its data.", "Process the database again in Brightway."
    ),
    "flow in another unit": Topic(
        60,
        "Exchanges in a unit that does not convert to their flow's became flows of their own: {}.",
        "Correct their units, or give these flows factors.",
    ),
    NO_CATEGORY_FACTOR: Topic(
        60,
        "Flows count as 0 in a category that has a factor for a flow like them: {}.",
        "The table `factor_gaps` names the like flow. Add factors, or match the names and compartments.",
    ),
    NO_PLACE_FACTOR: Topic(
        60,
        "Emissions count as 0 at places that have neither a located factor nor a default: {}.",
        "Give these flows a factor without a location.",
    ),
    "nothing edited": Topic(
        60, "A scenario edits nothing, so it equals the baseline: {}.", "Fill in a new volume or a factor."
    ),
    "current volume changed": Topic(
        60,
        "A scenario has figures typed over the current volume, which edits nothing: {}.",
        "Move them to the column of the new volume.",
    ),
    "water balance changed": Topic(
        60,
        "Adjustments scale the water that a copy takes in and the water that it gives off differently: {}.",
        "Give all of its water the same factor, or its water use may be far off.",
    ),
    "adjustment not used": Topic(
        55,
        "Adjustments were not used, since these products have no national copies: {}.",
        "Add them to the commodity table or to regionalize.non_traded.",
    ),
    "national routes not used": Topic(
        55,
        "National route shares were not used, since these products have no national copies: {}.",
        "Add them to the commodity table or to regionalize.non_traded.",
    ),
    "new supplier not adjusted": Topic(
        50,
        "A scenario's new suppliers have their template's amounts, while other countries' are adjusted: {}.",
        "Raise regionalize.cutoff until the country has a copy of its own, and edit that.",
    ),
    "waste traded as a good": Topic(
        46,
        "Wastes are treated in the countries that export them, since they count as goods: {}.",
        "Move them from the commodity table to regionalize.non_traded, or swap exporter and importer.",
    ),
    "market supplier left out": Topic(
        34,
        "Suppliers of the original markets are no routes, so the new markets do without their burdens: {}.",
        "Compare the product's new markets with its original ones, which keep them.",
    ),
    "volume of no one country": Topic(
        30,
        "Reported volumes of regions, provinces or unknown places were left out: {}.",
        "If one of them is a country, write it as its ISO code.",
    ),
    "trade contradicts production": Topic(
        44,
        "Over a tenth of trade was scaled away, since its exporters neither make nor import that much: {}.",
        "See `exports scaled down` in the table `coverage`; a source of volumes may lack a producer.",
    ),
    "adjustment bounded": Topic(
        38,
        "Extreme adjustments were held at their bounds: {}.",
        "The table `adjustments` marks them as `bounded`; regionalize.adjustment_limit sets the bounds.",
    ),
    "adjustment of an own data set": Topic(
        37,
        "Adjustments were not applied to countries with a data set of their own: {}.",
        "Remove these rows, or change the data set itself.",
    ),
    "adjustment without a copy": Topic(
        36,
        "Adjustments name countries that have no copy with that exchange: {}.",
        "Check that they make the product; a higher regionalize.cutoff keeps smaller producers.",
    ),
    "route shares from capacity": Topic(
        28,
        "Route shares are those of the capacity of large plants, which misses India's small furnaces: {}.",
        "Where shares of output are known, list a table of them first in regionalize.national_routes.",
    ),
    "unknown place": Topic(
        55,
        "Places are not known, so no country's factors or suppliers fit them: {}.",
        "Write them as ISO codes, names of countries or regions of ecoinvent.",
    ),
    "product not estimated": Topic(
        55, "Foods have no estimate: {}.", "The column `error` of the table `food_products` gives each cause."
    ),
    "power source without plant": Topic(
        55,
        "Sources of power have no plant, so their share of each national grid carries no burden: {}.",
        "Name a process for each under `grids.plants` in the profile.",
    ),
    "input linked to another supplier": Topic(
        45,
        "Inputs come from another supplier than the one that they name: {}.",
        "Check that the product's only maker is a fair stand-in.",
    ),
    "product system with own processes": Topic(
        45,
        "Product systems have other links or parameters than their processes, and scores of their own: {}.",
        "Search for the name of the system to find its processes.",
    ),
    "flow direction assumed": Topic(
        45,
        "Flows are both inputs and outputs, and which counts as positive was assumed: {}.",
        "Give them a compartment that tells a resource from an emission.",
    ),
    "origin supplies more than it makes": Topic(
        42,
        "Origins supply more than they make: {}.",
        "Leave trade.reexports at its default, which traces them.",
    ),
    NO_FACTOR: Topic(40, "Flows have no factor in any category, and count as 0: {}.", _MATCH_FLOWS),
    THREEFOLD: Topic(35, "Scores moved over threefold: {}.", _SEE_CAUSES),
    "product without trade": Topic(
        35,
        "The trade data has no producer of some products, so they are not regionalized: {}.",
        "Check their HS codes in the commodity table.",
    ),
    "wide lognormal": Topic(
        30,
        "Monte Carlo narrows lognormals that are implausibly wide: {}.",
        "Check their scales in the source.",
    ),
    "volume not used": Topic(
        30,
        "Reported production volumes were not used: {}.",
        "Check their codes against the study's commodities; the table `coverage` gives each reason.",
    ),
    "unit assumed": Topic(
        30, "Quantities without a unit were taken as tonnes in {}.", "Add a `unit` column."
    ),
    "fallback template": Topic(
        25,
        "Copies follow the data set of an unrelated place, since no nearer one exists: {}.",
        "A report shows how much of a result rests on them.",
    ),
}


def listed(subjects: Sequence[str], *, most: int = _NAMED, has_more: bool = False) -> str:
    """The first few, and how many are left. Names hold commas, so semicolons divide them."""
    named, left = [str(subject) for subject in subjects[:most]], len(subjects) - most
    if left > 0:
        named.append(f"and {'over ' * has_more}{left:,} more")
    elif has_more:
        named.append("and others" if named else "rare ones, which the table `coverage` lists")
    return "; ".join(named)
