"""Which foods of a database stand for each ingredient, and by what rule."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

from tradewind.food.categories import slug
from tradewind.food.names import FLAVOURING, JUICE, form_of, state_of, usual_ceiling, words
from tradewind.food.spelling import PLAINEST, shorter_names, stem

_FEWEST_KINDS = 3
# What a food's name may add without making it another food.
_NEUTRAL = {
    *map(stem, ("raw", "fresh", "pulp", "peel", "and", "pitted", "plain", "average", "prepacked", "all")),
    *map(stem, ("types", "seeds", "pips", "from", "cow", "s", "common", "peeled")),
}
_UNUSUAL = words(
    r"livers? kidneys? hearts? tongues? brains? sweetbreads? tripe blood skin rind foot feet ears? snouts?"
    r" gizzards? roe extract grilled roasted braised fried baked smoked cured sausages? bresaola coppa"
)


class Link(NamedTuple):
    foods: tuple[str, ...]
    rule: str
    scale: float = 1.0
    """Kilograms of those foods in a kg of the ingredient."""
    is_inferred: bool = False
    """No table names the food for this very ingredient."""


Fits = Callable[[str, Link], bool]


@dataclass(frozen=True)
class Taxonomy:
    """Each field is by ingredient id."""

    names: dict[str, dict[str, str]]
    """By language."""
    parents: dict[str, list[str]]
    codes: dict[str, list[str]]
    proxy_codes: dict[str, list[str]]
    allergens: set[str]
    synonyms: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    """By language."""

    @cached_property
    def children(self) -> dict[str, list[str]]:
        below = defaultdict(list)
        for child, parents in self.parents.items():
            for parent in parents:
                below[parent].append(child)
        return below

    def ancestors(self, ingredient: str) -> Iterator[set[str]]:
        """A generation at a time."""
        seen, generation = {ingredient}, {ingredient}
        while generation := {parent for name in generation for parent in self.parents.get(name, ())} - seen:
            yield generation
            seen |= generation


def link_ingredients(
    taxonomy: Taxonomy,
    foods: Mapping[str, str],
    given: Sequence[Mapping[str, Link]],
    stand_ins: Mapping[str, tuple[str, str]],
    weak: Mapping[str, Link],
    fits: Fits = lambda _ingredient, _link: True,
) -> dict[str, Link]:
    """The first rule that finds a food wins.

    Args:
        foods: the name of each food, by its code.
        given: link tables, the most trusted first.
        stand_ins: for an ingredient, another one and the table that says so.
        weak: links to use only before falling back on relatives.
        fits: whether an inferred link agrees with what is known of the ingredient's composition.
    """
    links: dict[str, Link] = {}

    def offer(candidates: Mapping[str, Link]) -> None:
        for ingredient, link in candidates.items():
            if ingredient not in links and (present := sorted({c for c in link.foods if c in foods})):
                links[ingredient] = link._replace(foods=tuple(present))

    def infer(rule: Callable[[str, Taxonomy, Mapping[str, Link]], Iterator[Link]]) -> None:
        found = {
            name: next((link for link in rule(name, taxonomy, links) if fits(name, link)), None)
            for name in taxonomy.names
            if name not in links and form_of(name) != FLAVOURING  # a flavouring is not what it tastes of
        }
        offer({name: link._replace(is_inferred=True) for name, link in found.items() if link})

    def follow_stand_ins() -> None:
        before = -1
        while before < len(links):
            before = len(links)
            usable = ((name, other, table) for name, (other, table) in stand_ins.items() if other in links)
            offer({name: links[other]._replace(rule=f"as {other}, by {by}") for name, other, by in usable})

    for table in given:
        offer(table)
    offer({name: Link(tuple(codes), "taxonomy code") for name, codes in taxonomy.codes.items()})
    follow_stand_ins()
    offer({name: Link(tuple(codes), "taxonomy proxy code") for name, codes in taxonomy.proxy_codes.items()})
    offer(weak)
    by_words = {_key(name): code for code, name in sorted(foods.items(), reverse=True)}
    infer(lambda name, *_: _same_name(name, taxonomy, by_words))
    by_head = _raw_foods_by_head(foods)
    infer(lambda name, *_: _same_head(name, taxonomy, by_head))
    for rule in (_from_kinds, _inherited, _less_qualified, _of_its_form):
        infer(rule)
    follow_stand_ins()
    return links


@cache
def _key(name: str) -> frozenset[str]:
    """The same for "dried apricots" and "Apricot, pitted, dried"."""
    # "Brie cheese" is brie, but "Cheese, from goat's milk" is no goat's milk.
    plain = name.replace(" cheese", "").replace("from cow's milk", "")
    stems = frozenset(map(stem, slug(plain).split("-")))
    return stems - _NEUTRAL or stems


def _same_name(ingredient: str, taxonomy: Taxonomy, by_words: Mapping[frozenset[str], str]) -> Iterator[Link]:
    if (name := taxonomy.names[ingredient].get("en")) and (code := by_words.get(_key(name))):
        yield Link((code,), "same name")


def _raw_foods_by_head(foods: Mapping[str, str]) -> dict[frozenset[str], list[str]]:
    """ "Yam or Indian potato, peeled, raw" is under yam, and under Indian potato."""
    found = defaultdict(list)
    for code, name in foods.items():
        head, _, rest = name.partition(",")
        if rest.endswith(" raw") and not _UNUSUAL.search(rest) and "frozen" not in rest:
            for alternative in head.partition("(")[0].split(" or "):
                found[_key(alternative)].append(code)
    return found


def _same_head(
    ingredient: str, taxonomy: Taxonomy, by_head: Mapping[frozenset[str], list[str]]
) -> Iterator[Link]:
    if (name := taxonomy.names[ingredient].get("en")) and (codes := by_head.get(_key(name))):
        yield Link(tuple(codes), "the raw foods of its name")


def _from_kinds(ingredient: str, taxonomy: Taxonomy, links: Mapping[str, Link]) -> Iterator[Link]:
    """A generic ingredient, such as fish, is any of its plain kinds: not its liver, its oil or its powder."""
    kinds = [
        kind
        for kind in taxonomy.children.get(ingredient, ())
        if kind in links
        and (form_of(kind), state_of(kind)) == (form_of(ingredient), state_of(ingredient))
        and not _UNUSUAL.search(kind)
        and not usual_ceiling(kind)
    ]
    if len(kinds) >= _FEWEST_KINDS and not usual_ceiling(ingredient):
        yield Link(tuple(links[kind].foods[0] for kind in kinds), "its kinds in the taxonomy")


def _inherited(ingredient: str, taxonomy: Taxonomy, links: Mapping[str, Link]) -> Iterator[Link]:
    """From the nearest linked ancestors of its own form; of several, the most specific."""
    for generation in taxonomy.ancestors(ingredient):
        linked = {name for name in generation if name in links and _may_stand_for(name, ingredient)}
        above = {name for own in linked for older in taxonomy.ancestors(own) for name in older}
        alike = {name for name in linked - above if form_of(name) == form_of(ingredient)}
        if nearest := sorted(alike or linked - above):
            # The taxonomy has lamb meat under both lamb and meat, and the rarer parent says more.
            parent = min(nearest, key=lambda name: len(taxonomy.children[name]))
            yield Link(links[parent].foods, f"inherited from {parent}")


def _less_qualified(ingredient: str, _: Taxonomy, links: Mapping[str, Link]) -> Iterator[Link]:
    """The taxonomy leaves some ingredients without a parent, such as pasteurised milk."""
    for plain in shorter_names(ingredient):
        if plain in links and _may_stand_for(plain, ingredient):
            yield Link(links[plain].foods, f"as {plain}, by its name")


def _of_its_form(ingredient: str, _: Taxonomy, links: Mapping[str, Link]) -> Iterator[Link]:
    if (plainest := PLAINEST.get(form_of(ingredient) or "")) and plainest in links:
        yield Link(links[plainest].foods, f"as {plainest}, by its form")


def _may_stand_for(other: str, ingredient: str) -> bool:
    """A broth is not its meat, nor an oil its seed; but a juice is its fruit, and a flour its grain."""
    form = form_of(ingredient)
    return form in (None, JUICE, "flour", form_of(other)) or (form == "protein" and _is_dairy(other))


def _is_dairy(ingredient: str) -> bool:
    return any(word in ingredient for word in ("whey", "casein", "gluten"))
