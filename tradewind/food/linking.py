"""Which foods of a database stand for each ingredient, and by what rule."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from tradewind.food.categories import slug
from tradewind.food.names import candidate_names, usual_ceiling

_FEWEST_KINDS = 3
# What may follow a food's name without making it another food.
_PLAIN = ("", "-raw", "-fresh", "-pulp-raw", "-pulp-and-peel-raw", "-dried", "-plain", "-average")


class Link(NamedTuple):
    foods: tuple[str, ...]
    rule: str


@dataclass(frozen=True)
class Taxonomy:
    """Each field is by ingredient id."""

    names: dict[str, dict[str, str]]
    """By language."""
    parents: dict[str, list[str]]
    codes: dict[str, list[str]]
    proxy_codes: dict[str, list[str]]
    allergens: set[str]

    @cached_property
    def children(self) -> dict[str, list[str]]:
        below = defaultdict(list)
        for child, parents in self.parents.items():
            for parent in parents:
                below[parent].append(child)
        return below


def link_ingredients(
    taxonomy: Taxonomy,
    foods: Mapping[str, str],
    given: Sequence[Mapping[str, Link]],
    stand_ins: Mapping[str, tuple[str, str]],
    weak: Mapping[str, Link],
) -> dict[str, Link]:
    """The first rule that finds a food wins.

    Args:
        foods: the name of each food, by its code.
        given: link tables, the most trusted first.
        stand_ins: for an ingredient, another one and the table that says so.
        weak: links to use only before falling back on relatives.
    """
    links: dict[str, Link] = {}

    def offer(candidates: Mapping[str, Link]) -> None:
        for ingredient, (codes, rule) in candidates.items():
            if ingredient not in links and (present := sorted({code for code in codes if code in foods})):
                links[ingredient] = Link(tuple(present), rule)

    def unlinked() -> list[str]:
        return [name for name in taxonomy.names if name not in links]

    def follow_stand_ins() -> None:
        before = -1
        while before < len(links):
            before = len(links)
            usable = ((name, other, table) for name, (other, table) in stand_ins.items() if other in links)
            offer(
                {name: Link(links[other].foods, f"as {other}, by {table}") for name, other, table in usable}
            )

    for table in given:
        offer(table)
    offer({name: Link(tuple(codes), "taxonomy code") for name, codes in taxonomy.codes.items()})
    follow_stand_ins()
    offer({name: Link(tuple(codes), "taxonomy proxy code") for name, codes in taxonomy.proxy_codes.items()})
    offer(weak)
    offer(_by_name(taxonomy, foods))
    offer(_from_kinds(taxonomy, links))
    offer({name: link for name in unlinked() if (link := _inherited(name, taxonomy, links))})
    offer({name: link for name in unlinked() if (link := _less_qualified(name, links))})
    follow_stand_ins()
    return links


def _by_name(taxonomy: Taxonomy, foods: Mapping[str, str]) -> dict[str, Link]:
    codes = {slug(name): code for code, name in sorted(foods.items(), reverse=True)}
    found = {}
    for ingredient, names in taxonomy.names.items():
        name = slug(names.get("en", ""))
        spellings = (stem + ending for ending in _PLAIN for stem in (name, name.removesuffix("s")))
        if name and (code := next((codes[text] for text in spellings if text in codes), None)):
            found[ingredient] = Link((code,), "same name")
    return found


def _from_kinds(taxonomy: Taxonomy, links: Mapping[str, Link]) -> dict[str, Link]:
    """A generic ingredient, such as cheese, is any of its kinds. A flavouring is not what it tastes of."""
    found = {}
    for ingredient, kinds in taxonomy.children.items():
        foods = _foods_of(kinds, links)
        if sum(kind in links for kind in kinds) >= _FEWEST_KINDS and not usual_ceiling(ingredient):
            found[ingredient] = Link(foods, "its kinds in the taxonomy")
    return found


def _inherited(ingredient: str, taxonomy: Taxonomy, links: Mapping[str, Link]) -> Link | None:
    """From the nearest ancestors that have a link; of several, those with the fewest foods."""
    seen, generation = {ingredient}, {ingredient}
    while generation := {parent for name in generation for parent in taxonomy.parents.get(name, ())} - seen:
        if linked := sorted(generation & links.keys()):
            fewest = min(len(links[name].foods) for name in linked)
            nearest = [name for name in linked if len(links[name].foods) == fewest]
            return Link(_foods_of(nearest, links), f"inherited from {', '.join(nearest)}")
        seen |= generation
    return None


def _less_qualified(ingredient: str, links: Mapping[str, Link]) -> Link | None:
    """The taxonomy leaves some ingredients without a parent, such as pasteurised milk."""
    plain = next((name for name in candidate_names(ingredient) if name in links), None)
    return Link(links[plain].foods, f"as {plain}, by its name") if plain else None


def _foods_of(ingredients: Collection[str], links: Mapping[str, Link]) -> tuple[str, ...]:
    return tuple(food for name in ingredients if name in links for food in links[name].foods)
