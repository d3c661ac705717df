"""From an ingredient as a label spells it to an id of the taxonomy. The word lists are model-labelled."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from tradewind.food.categories import slug
from tradewind.food.names import (
    ANIMAL_FAT,
    BROTH,
    FLAVOURING,
    FUNCTIONS,
    JUICE,
    OIL,
    PLANT_DRINK,
    PLANT_MEAT,
    STATES,
    form_of,
    state_of,
    usual_ceiling,
    words,
)

LANGUAGES = ("en", "fr", "de", "es", "it")
PLAINEST = {
    BROTH: "en:broth",
    FLAVOURING: "en:flavouring",
    PLANT_DRINK: "en:soy-milk",
    PLANT_MEAT: "en:tofu",
    "gelatine": "en:e428",
    ANIMAL_FAT: "en:animal-fat",
    OIL: "en:vegetable-oil",
    "vinegar": "en:vinegar",
    "starch": "en:starch",
    "syrup": "en:glucose-syrup",
    "lecithin": "en:e322",
    "fiber": "en:fiber",
    "protein": "en:plant-protein",
    "flour": "en:flour",
    JUICE: "en:fruit-juice",
}
"""The ingredient that stands for each form."""
_MOST_WORDS, _MOST_LETTERS = 12, 120
_NOUN_FIRST = ("fr", "es", "it", "pt", "ro")
_LINKING = frozenset("of de d du des di del della la le l the a an".split())  # noqa: SIM905
_ENDING = re.compile(r"(?<=\w{4})(?:ies|oes|es|en|os|as|[aeinoy])$|(?<=\w{3})(?:es|[esx])$")
_E_NUMBER = re.compile(r"\b(?:e|ins)-?(\d{3,4})-?([a-f]?)(i{0,3}v?)\b")
# Words that leave a food what it is.
_QUALIFIERS = words(
    r"organic(?:ally-(?:grown|produced))? processed-with-alkali certified fair-?trade"
    r" non-gmo free-range fresh(?:ly)? natural pure real raw whole"
    r" frozen pasteuri[sz]ed unpasteuri[sz]ed homogeni[sz]ed sterili[sz]ed uht cultured filtered purified"
    r" (?:un)?refined (?:un)?bleached enriched fortified (?:partially-|fully-|non-|not-)?hydrogenated"
    r" (?:expeller|cold)-pressed (?:dry-)?roasted toasted grilled fried baked smoked ground milled crushed"
    r" diced sliced chopped grated shredded minced cut (?:un)?peeled pitted blanched pieces? chunks? flakes?"
    r" granulated (?:un)?salted (?:un)?sweetened imported selected premium added grade-a"
    r" food-grade min(?:imum)?"
    r" bio biologiques? issue?s?-de-l-agriculture equitables? frais fraiches? pure?s? entiere?s? crue?s?"
    r" surgelee?s? pasteurisee?s? (?:non-)?(?:raffinee?s?|hydrogenee?s?) grillee?s?"
    r" fumee?s? moulue?s? rapee?s?"
    r" hachee?s? pelee?s? concassee?s? (?:en-)?(?:morceaux|des|rondelles|tranches) eclats?-de francaise?s?"
    r" denoyautee?s? egouttee?s? depelliculee?s? decortiquee?s? braisee?s? rotie?s? braised drained hulled"
    r" (?:entsteint|geschalt)e?[nrs]? (?:deshuesad|pelad|asad)[oa]s? (?:denocciolat|sgusciat)[aeio]"
    r" origine-\w+ (?:frisch|gemahlen|gerostet|gehackt|gerieben|pasteurisiert|gerauchert|ganz)e?[nrs]?"
    r" (?:kaltgepresst|raffiniert|gehartet|gesalzen|geschwefelt|geschnitten|gewurfelt|tiefgefroren)e?[nrs]?"
    r" (?:ecologic|fresc|pasteurizad|tostad|molid|picad|rallad|refinad|crud|enter|trocead)[oa]s?"
    r" sin-hueso en-(?:rodajas|trozos) a-(?:fette|pezzi|cubetti) spremuto-a-freddo pressee?s?-a-froid"
    r" (?:biologic|fresc|pastorizzat|tostat|macinat|tritat|grattugiat)h?[aeio]"
)
# "Sugar-free gum" is no sugar, and "beef-flavoured crisps" are no beef.
_DENIED = re.compile(
    r"\b(?:(?:no|non|without|free-from|sans|ohne|sin|senza|gout|saveur|sabor|gusto)-\w+"
    r"|\w+-(?:free(?!-from)|flavou?red|style))\b"
)
_ASIDE = words(r"with in for as to from avec au aux en pour mit aus con para al alla")
# A banana pepper is no spice, and almond butter no butter.
_NEEDS_ITS_QUALIFIER = frozenset(
    ("pepper", "butter", "pate", "beurre", "cream", "base", "mix", "meat", "chips")
)
_GERMAN_STATES = re.compile(r"(?<=\w{3})(pulver|konzentrat|stuckchen|stucke)\b")


class Reading(NamedTuple):
    ingredient: str
    state: str | None = None
    is_guess: bool = False
    """Only a part of the words, or a word spelt otherwise, is a name."""


def stem(word: str) -> str:
    """The same for a singular and its plural, in most cases."""
    return _ENDING.sub("", word)


def shorter_names(ingredient: str) -> Iterator[str]:
    """An id with ever fewer qualifiers: `en:diced-fuji-apple` ends at `en:apple`."""
    language, _, text = ingredient.rpartition(":")
    parts = _tidy(_ASIDE.split(_DENIED.sub("", text))[0]).split("-")
    for cut in range(len(parts)):
        rest = parts[: len(parts) - cut] if language in _NOUN_FIRST else parts[cut:]
        if len(rest) > 1 or rest[0] not in _NEEDS_ITS_QUALIFIER:
            yield f"{language}:{'-'.join(rest)}"


def only_qualifies(text: str) -> bool:
    """ "Getrocknet" or "cold pressed" is said of another ingredient, and names none."""
    name = slug(text[:_MOST_LETTERS])
    state = state_of(name)
    return bool(name) and not _tidy(_QUALIFIERS.sub("", STATES[state].sub("", name) if state else name))


class Vocabulary:
    """`names` gives the ingredient of each name, spelt as in `fr:huile-de-palme`; `priced` have impacts."""

    def __init__(self, names: Mapping[str, str], priced: Container[str]) -> None:
        self._names, self._priced = names, priced
        self.read = lru_cache(maxsize=100_000)(self._read)

    def language_of(self, names: Sequence[str]) -> str:
        """The language that knows most of these names, or else most of their words."""
        slugs = [slug(name[:_MOST_LETTERS]) for name in names]
        tried = slugs, [word for name in slugs for word in name.split("-") if len(word) > 3]
        return max(
            LANGUAGES,
            key=lambda language: [sum(f"{language}:{s}" in self._names for s in some) for some in tried],
        )

    def read_each(self, parts: Sequence[str], language: str) -> list[Reading] | None:
        """The sides of an "and", if all are names. They may share words, as in "viande et os de poulet"."""
        readings = [self.read(part, language) for part in parts]
        first, last = slug(parts[0]).split("-"), slug(parts[-1]).split("-")
        if language in _NOUN_FIRST and len(last) > 1 and last[0] in _LINKING:  # "lait de vache et de chèvre"
            readings[-1] = self.read("-".join([first[0], *last]), language)
        elif language in _NOUN_FIRST and len(first) == 1 and len(last) > 2 and last[1] in _LINKING:
            whole = self.read("-".join([*first, *last[1:]]), language)
            readings[0] = whole if whole and not whole.is_guess else readings[0]
        found = [reading for reading in readings if reading and not reading.is_guess]
        return found if len(found) == len(parts) else None

    def made_from(self, source: str, form: str) -> str | None:
        """Rapeseed oil, given rapeseed and oil."""
        name = source.removeprefix("en:").removesuffix("-seed").removesuffix("-bean")
        return self._exact(f"{name}-{form}", ("en",))

    def _read(self, text: str, language: str) -> Reading | None:
        name = "-".join(slug(text[:_MOST_LETTERS]).split("-")[:_MOST_WORDS])
        # Many labels are filed under the wrong language.
        languages = tuple(dict.fromkeys((language, "xx", *LANGUAGES)))
        if found := self._exact(name.removeprefix("organic-"), languages) or self._e_number(name):
            return Reading(found)
        plain = _tidy(_QUALIFIERS.sub("", _GERMAN_STATES.sub(r"-\1", name).replace("-stuckchen", "")))
        if found := self._less_qualified(name, languages) or self._exact(plain, languages):
            return Reading(found)
        state = state_of(plain)
        fresh = _tidy(STATES[state].sub("", plain)) if state else plain
        bare = _tidy(FUNCTIONS.sub("", fresh))
        if found := self._exact(fresh, languages) or self._exact(bare, languages):
            return Reading(found, state)
        found = self._guess(fresh, tuple(dict.fromkeys((language, "en"))))
        return Reading(found, state, is_guess=True) if found else None

    def _exact(self, name: str, languages: Sequence[str]) -> str | None:
        for language in languages:
            if found := self._names.get(f"{language}:{name}"):
                return found
        if len(key := _stems(name)) < 3:
            return None
        return next(filter(None, (self._stemmed.get(f"{language}:{key}") for language in languages)), None)

    @cached_property
    def _stemmed(self) -> dict[str, str]:
        """Of names with the same stems, the shortest."""
        return {f"{name[:3]}{_stems(name[3:])}": self._names[name] for name in self._ours}

    def _e_number(self, name: str) -> str | None:
        if not (match := _E_NUMBER.search(name)):
            return None
        number, letter, numeral = match.groups()
        spellings = (f"en:e{number}{end}" for end in (letter + numeral, letter, ""))
        return next(filter(None, map(self._names.get, spellings)), None)

    def _less_qualified(self, name: str, languages: Sequence[str]) -> str | None:
        """A qualifier at a time, so that "organic whole milk" stays whole."""
        found = (_tidy(name[: word.start()] + name[word.end() :]) for word in _QUALIFIERS.finditer(name))
        return next(filter(None, (self._exact(rest, languages) for rest in found)), None)

    def _guess(self, name: str, languages: Sequence[str]) -> str | None:
        if form_of(name) == PLANT_MEAT:
            return self._names.get(PLAINEST[PLANT_MEAT])
        head = next(filter(None, map(_tidy, _ASIDE.split(_DENIED.sub("", name)))), "")
        form = form_of(head)
        parts = sorted(self._parts(head, languages), key=self._vagueness)
        found = self._exact(head, languages) or self._misspelt(head, languages) or next(iter(parts), None)
        if form is None or (
            found and form_of(found) == form and form != PLANT_DRINK and found != PLAINEST[form]
        ):
            return found
        sources = (part for part in parts if not form_of(part))
        made = (self.made_from(source, "milk" if form == PLANT_DRINK else form) for source in sources)
        if form in (JUICE, "flour") or (form == "protein" and found and "whey" in found):
            return next(filter(None, made), found)
        return next(filter(None, made), self._names.get(PLAINEST[form]))

    def _vagueness(self, ingredient: str) -> int:
        """The food says more than the salt of "shrimp salt", or than the purée of "purée de banane"."""
        if ingredient == "en:water" or usual_ceiling(ingredient):
            return 1
        return 0 if ingredient in self._priced else 2

    def _parts(self, name: str, languages: Sequence[str]) -> Iterator[str]:
        """Ingredients named by a run of the words: the longest first, then the nearest to the noun."""
        parts, taken = name.split("-"), set()
        for length in range(min(len(parts), 4), 0, -1):
            starts = range(len(parts) - length + 1)
            for start in starts if languages[0] in _NOUN_FIRST else reversed(starts):
                phrase = "-".join(parts[start : start + length])
                is_free = taken.isdisjoint(places := range(start, start + length))
                is_telling = len(phrase) > 2 and phrase not in _NEEDS_ITS_QUALIFIER
                if is_free and is_telling and (found := self._exact(phrase, languages)):
                    taken.update(places)
                    yield found
        for word in reversed(parts if languages[0] == "de" else ()):  # compounds end in their noun
            pieces = [word[cut:] for cut in range(3, len(word) - 3)]
            pieces += [word[:-cut] for cut in range(3, len(word) - 3)]
            yield from filter(None, (self._exact(piece, ("de",)) for piece in pieces))

    def _misspelt(self, name: str, languages: Sequence[str]) -> str | None:
        """One letter too many, too few or wrong, in a name long enough to tell."""
        if not 7 <= len(name) <= 24:
            return None
        spelt = f"{languages[0]}:{name}"
        for length in (len(spelt), len(spelt) - 1, len(spelt) + 1):
            for other in self._by_start.get((spelt[:4], length), ()):
                if (other[:6] == spelt[:6] or other[-3:] == spelt[-3:]) and _is_slip_for(spelt, other):
                    return self._names[other]
        return None

    @cached_property
    def _by_start(self) -> dict[tuple[str, int], list[str]]:
        """By language, first letter and length."""
        found = defaultdict(list)
        for name in self._ours:
            found[name[:4], len(name)].append(name)
        return found

    @cached_property
    def _ours(self) -> list[str]:
        """The names in `LANGUAGES`, the longest first."""
        prefixes = tuple(f"{language}:" for language in LANGUAGES)
        return sorted((name for name in self._names if name.startswith(prefixes)), key=len, reverse=True)


def _is_slip_for(one: str, other: str) -> bool:
    same = next((at for at, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1]), None)
    if same is None:
        return True
    one, other = one[same:], other[same:]
    return one[1:] in (other, other[1:]) or one == other[1:] or one[1::-1] + one[2:] == other


_stem = lru_cache(maxsize=50_000)(stem)


def _stems(name: str) -> str:
    return "".join([_stem(word) for word in name.split("-") if word not in _LINKING])


def _tidy(name: str) -> str:
    return "-".join(filter(None, name.split("-")))
