"""Nutrients, in g per 100 g, and how far a label may be from the truth."""

MAIN = ("proteins", "carbohydrates", "fat", "fiber", "salt")
"""With `other`, which is the rest, they make up the dry matter."""
ON_LABELS = (*MAIN, "sugars", "saturated-fat")
NUTRIENTS = (*ON_LABELS, "other", "water", "ash")
WATER_COLUMN = NUTRIENTS.index("water")
SPELLINGS = {
    "proteins": ("protein",),
    "carbohydrates": ("carbohydrate", "carbs"),
    "fiber": ("fibre",),
    "sugars": ("sugar",),
    "saturated-fat": ("saturates",),
}
"""What else people call them."""

_LEAST_TOLERANCE = {"fat": 1.5, "saturated-fat": 0.8, "salt": 0.375}
_PROPORTIONAL_FROM = {"saturated-fat": 4.0, "salt": 1.25}


def tolerance(nutrient: str, declared: float) -> float:
    """The EU's tolerance around a declared value."""
    if declared < _PROPORTIONAL_FROM.get(nutrient, 10.0):
        return _LEAST_TOLERANCE.get(nutrient, 2.0)
    return 0.2 * declared if nutrient in _PROPORTIONAL_FROM else min(0.2 * declared, 8.0)


def slack(nutrient: str, relaxation: float) -> float:
    """A relaxation of 0.01 adds 1 g to carbohydrates, and less to tighter nutrients; 1 frees them all."""
    tightness = tolerance(nutrient, 0) / tolerance("carbohydrates", 0)
    return 100 * relaxation * (tightness + (1 - tightness) * relaxation)
