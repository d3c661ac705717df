"""How much of a fresh food goes into a kg of it dried, concentrated or cooked. The solids stay the same."""

from tradewind.food.names import CONCENTRATED, COOKED, DRIED, JUICE, POWDER, REHYDRATED, form_of

WET = 55.0
"""A food with more grams of water in 100 g is fresh."""
DRY = 20.0
_MOIST = 30.0
# Solids in g per 100 g; model-labelled round figures.
_SOLIDS, _COOKED = {POWDER: 95.0, DRIED: 80.0}, 38.0
_LIQUIDS = {"whey": 6.5, "coffee": 5.5, "milk": 11.0, "egg": 20.0}
_DRIED_MEAT, _JUICE_CONCENTRATE, _CONDENSED, _MOST = 55.0, 60.0, 2.5, 15.0


def fresh_per_kg(ingredient: str, state: str | None, water: float, proteins: float) -> float:
    """`water` and `proteins` are those of the linked food; the answer is 1 if it is in that state already."""
    solids = max(100 - water, 1.0)
    if state in (REHYDRATED, COOKED) and water < DRY:
        as_liquid = (grams for word, grams in _LIQUIDS.items() if word in ingredient)
        return next(as_liquid, _COOKED) / solids
    if state == POWDER and WET >= water > _MOIST:
        return _SOLIDS[POWDER] / solids
    if not water > WET or solids < 3:  # a brewed drink has too few solids to tell by
        return 1.0
    if state == CONCENTRATED:
        return min(_JUICE_CONCENTRATE / solids, 6.0) if form_of(ingredient) == JUICE else _condensed(solids)
    if state == DRIED and proteins > 15:
        return _DRIED_MEAT / solids
    return min(_SOLIDS[state] / solids, _MOST) if state in (POWDER, DRIED) else 1.0


def _condensed(solids: float) -> float:
    return _CONDENSED if solids < 20 else 1.0
