"""Study keys for food products and diets."""

from .section import Section


class FoodSettings(Section):
    pass
