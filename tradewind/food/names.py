"""What an ingredient's id says about it. The word lists are model-labelled."""

import re
from collections.abc import Iterator

from tradewind.food.categories import slug

_MOST_WORDS = 5
_NOUN_FIRST = ("fr", "es", "it", "pt", "ro")
# "Sugar-free gum" is no sugar, and "contains milk" is a warning.
_NOT_A_FOOD = re.compile(
    r"\b(no|non|free|without|sans|contains?|contient|traces?|and|or|et|ou|with|of|from|in|as|for|to)\b"
)
# A banana pepper is no spice, and peanut butter no butter.
_NEEDS_ITS_QUALIFIER = ("pepper", "peppers", "butter", "pate")
_BULK = r"e(42[0-2]|95[3]|96[4-8]|12\d\d|14\d\d|414|428)"
_MINOR = (
    (re.compile(r"^en:((.*-)?salt|sodium-chloride|(baker-s-|dry-)?yeast)$"), 0.015),
    (re.compile(rf"^en:(?!{_BULK})e\d{{3,4}}[a-z]*$"), 0.005),
    (re.compile(r"flavou?r(ing)?s?$|^fr:aromes?\b|^en:(vanillin|caffeine|enzyme|rennet)$|ferments?$"), 0.005),
    (
        re.compile(
            r"^en:(vitamins?(-.*)?|minerals|thiamin.*|folic-acid|.*iron|colour|preservative|antioxidant)$"
        ),
        0.002,
    ),
    (re.compile(r"^en:(acid|acidity-regulator|emulsifier|stabiliser|thickener|.*-agent|.*lecithin)$"), 0.007),
    (re.compile(r"^en:(spice|herb|(black-|white-)?pepper|cinnamon|nutmeg|vanilla(-extract)?)$"), 0.007),
    (re.compile(r"^en:(garlic|parsley|chives|coriander|thyme|mustard|lemon-juice|shallot)$"), 0.025),
)


def usual_ceiling(ingredient: str) -> float | None:
    """The share of a recipe that salt, an additive or a seasoning seldom passes."""
    return next((share for pattern, share in _MINOR if pattern.search(ingredient)), None)


def candidate_names(unknown_id: str) -> Iterator[str]:
    """The id as a name, then with ever fewer qualifiers: `en:diced-fuji-apples` ends at `en:apple`."""
    language, _, text = unknown_id.rpartition(":")
    words = slug(text).split("-")
    phrases = [words]
    if len(words) <= _MOST_WORDS and not _NOT_A_FOOD.search(" ".join(words)):
        cuts = range(1, len(words))
        shorter = (words[:-cut] if language in _NOUN_FIRST else words[cut:] for cut in cuts)
        phrases += [phrase for phrase in shorter if phrase[0] not in _NEEDS_ITS_QUALIFIER]
    for phrase in map("-".join, phrases):
        singular = (phrase.removesuffix("s"), phrase.removesuffix("es"), re.sub("ies$", "y", phrase))
        yield from (
            f"{language or 'en'}:{form}" for form in dict.fromkeys((phrase, *singular)) if len(form) > 2
        )
    if language not in ("", "en"):  # many labels are filed under the wrong language
        yield from (f"en:{form}" for form in (slug(text), slug(text).removesuffix("s")))
