"""An invented ingredient table with round numbers, and labels made of it."""

import json

import numpy as np

import tradewind

CLIMATE = "Climate change"
NAMES = ("water", "proteins", "carbohydrates", "sugars", "fat", "saturated-fat", "fiber", "salt", "other")
FOODS = {
    "water": ((100, 0, 0, 0, 0, 0, 0, 0, 0), 0.001),
    "sugar": ((0, 0, 100, 100, 0, 0, 0, 0, 0), 1),
    "flour": ((10, 10, 80, 0, 0, 0, 0, 0, 0), 0.5),
    "oil": ((0, 0, 0, 0, 100, 10, 0, 0, 0), 3),
    "milk": ((88, 3, 5, 5, 4, 2, 0, 0, 0), 1.5),
    "beef": ((70, 20, 0, 0, 10, 4, 0, 0, 0), 30),
    "coffee": ((5, 15, 40, 0, 15, 6, 25, 0, 0), 8),
    "yeast": ((70, 12, 10, 0, 0, 0, 8, 0, 0), None),
    "gluten": (None, None),
    "gum": (None, None),
}


def entry(contents, climate, **more):
    found = {}
    if contents:
        found["nutriments"] = {
            n: {"value": v, "min": v, "max": v} for n, v in zip(NAMES, contents, strict=True)
        }
    if climate is not None:
        found["impacts"] = {
            "Changement climatique": {"amount": climate, "unit": "kg CO2 eq", **more},
            "Utilisation du sol": {"amount": 10 * climate, "unit": "Pt"},
        }
        found["environmental_impact_data_sources"] = [{"database": "invented", "entry": "a food"}]
    return found


def label(*ingredients, nutrition=None, **more):
    """An ingredient is a name, or a tuple of a name and any of a percentage and a list of ingredients."""

    def node(given):
        name, *rest = (given,) if isinstance(given, str) else given
        found = {"id": f"en:{name}"}
        for part in rest:
            found |= {"ingredients": [node(p) for p in part]} if isinstance(part, list) else {"percent": part}
        return found

    nutriments = {f"{name.replace('_', '-')}_100g": grams for name, grams in (nutrition or {}).items()}
    return {"ingredients": [node(given) for given in ingredients], "nutriments": nutriments, **more}


class Pantry:
    def __init__(self, folder, **extra):
        self.file = folder / "ingredients.json"
        entries = {name: entry(*food) for name, food in FOODS.items()} | extra
        self.file.write_text(json.dumps({f"en:{name}": found for name, found in entries.items()}))

    def estimate(self, product, impacts=CLIMATE, **parameters):
        return tradewind.estimate_impacts(product, impacts, ingredients=self.file, **{"seed": 0} | parameters)

    def shares(self, product, **parameters):
        """By name, the share of each ingredient in every recipe drawn."""
        result = self.estimate(product, distributions_as_result=True, **{"forced_run_nb": 200} | parameters)
        totals = np.array(result["total_used_mass_distribution"])
        return {n[3:]: np.array([r[n] for r in result["recipes"]]) / totals for n in result["recipes"][0]}


def warned(result, text):
    return any(text in warning for warning in result["warnings"])
