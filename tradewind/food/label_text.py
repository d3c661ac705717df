"""A list of ingredients as it is printed, cut into entries. The word lists are model-labelled.

One pass reads the text, and every pattern is bounded, so the time is linear in its length.
"""

import html
import re
from dataclasses import dataclass, field
from typing import Any

from tradewind.errors import ProductError
from tradewind.food.categories import slug
from tradewind.food.names import FUNCTIONS

MAX_NESTING = 32
MAX_INGREDIENTS = 1000
MAX_LETTERS = 100_000
Entry = dict[str, Any]
"""`text`, and any of `percent`, `ingredients`, `is_small` and `is_afterword`."""


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(text, re.IGNORECASE)


_NUMBER = r"(?<![\d.,])(\d{1,4}(?:[.,]\d{1,3})?)"
_MARKUP = re.compile(r"</?[a-z][^<>]{0,80}>|[_\u200b\ufeff®™]")
_HEADING = _pattern(
    r"\b(?:ingr[eé]dient(?:s|es|i)?|zutaten|composition) ?:|^(?:ingr[eé]dient(?:s|es|i)|zutaten) (?!d)"
)
_PERCENT = _pattern(
    rf"(?:\b(?:min|max)(?:imum|\.)? ?|\bmind\. ?)?(<|less than )? ?{_NUMBER} ?%(?: ?(?:min"
    rf"|max)(?:imum|\.)?(?!\w))?"
)
# "30% fat" and "70% cocoa" describe an ingredient, and are not its share.
_CONTENT = _pattern(
    r" ?(?:de |di |of )?(?:(?:milk ?)?fat\b|m\.? ?g\b|mat(?:\.|i[eè]res?) ?gr|fett\b"
    r"|grass[oi]|materia grasa|vol\b|acidity)"
)
_SMALL = _pattern(
    r"(?:\b(?:and )?contain(?:s|ing)? )?(?:(?:less|not more|no more) than (?:[0-2](?:\.\d)? ?%|two percent)"
    r"|(?<![\d.])[0-2](?:\.\d)? ?% or less)(?: of)?(?: each)?(?: of)?(?: the following)?(?: ingredients)? ?:?"
)
_PER_100 = _pattern(
    rf"{_NUMBER} ?g\b ?([^.,;:()\d]{{0,60}}?)\b(?:per|pour|for|pro|je|auf|f[uü]r|por(?: cada)?|para|in)"
    r" (?:every |ogni )?100 ?(?:g|ml)\b"
    rf"|\b100 ?g\b[^.,;:()\d]{{0,60}}{_NUMBER} ?g\b ?([^.,;:()\d]{{0,40}})"
)
# A jam's sugar content includes that of its fruit.
_SUGAR_CONTENT = _pattern(
    r"sugars? content|total sugar|teneur (?:\w+ )?en sucre|zuckergehalt|total de az[uú]car|zuccheri totali"
)
_NO_INGREDIENTS = _pattern(
    r"(?:may (?:also )?contain|peut contenir|(?:kann|k[oö]nnen)\b|puede contener|pu[oò] contenere"
    r"|(?:(?:[eé]ventuelles? )?traces?|spuren|trazas|tracce)\b|allerg|for allergens|not suitable|suitable for"
    r"|(?:made|produced|manufactured|packed|packaged|processed) (?:in|on|by)\b|fabriqu[eé]|conditionn[eé]"
    r"|hergestellt in|unter schutz|elaborado en|prodotto in|store\b|keep\b|[aà] conserver|best before"
    r"|in (?:varying|variable) prop|en proportions? variable|in ver[aä]nderlichen|total milk|teneur)"
)
# "Cocoa: 70% minimum" sums up the chocolate's ingredients, and is not one more.
_COCOA = _pattern(r"(?:cocoa|cacao|kakao\w{0,12})(?: solids)?$")
_LEAST_SOLIDS = _pattern(r".{0,60}(?:cocoa|milk) solids.{0,20}\bmin")
_CONTAINS = _pattern(r"(?:contains?|contient|enth[aä]lt|contiene)\b:? ?")
_SOURCE = _pattern(
    r"(?:from|of which|dont|davon|origine?|herkunft|origen|for|to|as|an?|pour|(?:roasted"
    r"|fried|processed|treated) (?:in|with))\b"
)
_LEADING = _pattern(
    r"^(?:(?:and/or|and|or|et|und|y|with|avec|including|dont|made (?:with|from|of)|&)(?: "
    r"|$)|[-\u2013•] ?){1,3}"
)
_MARKS = re.compile(r"[*†‡°¹²³]+")
_TOKENS = re.compile(r"[(\[{}\])]|[;:•]|,(?!\d)|(?<!\d),|\.(?!\d)|(?<=\S) [-\u2013] ")
_ABBREVIATIONS = _pattern(r"\b(min|max|mind|no|vit|st|ca|approx|var|env|mat|gr|[a-z])\.(?! ?$)")
_OPENING, _CLOSING = "([{", ")]}"


@dataclass
class _List:
    """The entries being read inside one bracket, after one colon, or at the top."""

    entries: list[Entry]
    ends_at: str = ""
    """The marks that close a list opened by a colon."""
    current: Entry | None = None
    is_small: bool = False
    is_skipped: bool = False
    starts_clause: bool = True


@dataclass
class _Reader:
    has_semicolons: bool
    stack: list[_List] = field(default_factory=lambda: [_List([])])
    count: int = 0
    is_afterword: bool = False

    def words(self, text: str, next_mark: str) -> None:
        level, text = self.stack[-1], text.strip()
        if not text or level.is_skipped:
            return
        if "\0" in text:  # where "less than 2% of" stood
            before, _, text = text.rpartition("\0")
            self.words(before.replace("\0", " "), ",")
            level.is_small, level.current, text = True, None, text.strip()
        if self._is_remark(text, level, next_mark):
            level.is_skipped = True
            return
        if contains := _CONTAINS.match(text):
            text = text[contains.end() :]
        text, percent, is_small = _without_percent(_MARKS.sub(" ", text))
        text = " ".join(_LEADING.sub("", text.strip()).split())
        if not any(letter.isalpha() for letter in text):
            owner = level.current or (self.stack[-2].current if len(self.stack) > 1 else None)
            owner = owner if level.current or not level.entries else level.entries[-1]
            if owner is not None and percent:
                owner.setdefault("percent", percent)
            return
        if level.current is None:
            self._add(level, text)
        elif len(level.current["text"]) < 200:  # words after a bracket, as in "vegetable (palm) oil"
            level.current["text"] += f" {text}"
        if level.current is not None:
            level.current |= {"percent": percent} if percent else {"is_small": True} if is_small else {}

    def mark(self, mark: str) -> None:
        level = self.stack[-1]
        if mark in _OPENING:
            self._open(level, "")
        elif mark in _CLOSING:
            while self.stack[-1].ends_at:
                self.stack.pop()
            if len(self.stack) > 1:
                self.stack.pop()
        elif mark == ":":
            if level.current is not None and not level.is_skipped:
                self._open(level, self._reach(level))
        else:
            while mark in self.stack[-1].ends_at:
                self.stack.pop()
            level = self.stack[-1]
            level.current, level.starts_clause = None, mark != ","
            if mark == "." and len(self.stack) == 1:
                level.is_skipped, self.is_afterword = False, bool(level.entries)

    def _is_remark(self, text: str, level: _List, next_mark: str) -> bool:
        if level.current is not None:
            return bool(_NO_INGREDIENTS.match(text))
        at_start = level.starts_clause and (self.is_afterword or len(self.stack) > 1)
        is_footnote = at_start and len(self.stack) == 1 and _MARKS.match(text)
        # "Contains: milk" names allergens, but "chocolate (contains sugar, cocoa)" a recipe.
        names_allergens = _CONTAINS.match(text) and (self.is_afterword or next_mark in _CLOSING)
        is_aside = len(self.stack) > 1 and not level.entries and not level.ends_at and _SOURCE.match(text)
        is_sum = _LEAST_SOLIDS.match(text) or (at_start and next_mark == ":" and _COCOA.match(text))
        return bool(_NO_INGREDIENTS.match(text) or is_footnote or names_allergens or is_aside or is_sum)

    def _add(self, level: _List, text: str) -> None:
        self.count += 1
        if self.count > MAX_INGREDIENTS:
            raise too_many()
        flags = {"is_small": level.is_small, "is_afterword": self.is_afterword and len(self.stack) == 1}
        level.current = {"text": text} | {name: True for name, is_set in flags.items() if is_set}
        level.entries.append(level.current)

    def _reach(self, level: _List) -> str:
        """ "Emulsifier: lecithin" ends at the comma, and "Filling: sugar, cocoa" with its sentence."""
        is_function = level.current and FUNCTIONS.search(slug(level.current["text"][:100]))
        if is_function:
            return ";." if self.has_semicolons and level.starts_clause and len(level.entries) > 1 else ",;."
        return ";." if level.starts_clause else ",;."

    def _open(self, level: _List, ends_at: str) -> None:
        if len(self.stack) >= MAX_NESTING:
            raise too_deep()
        owner = level.current or (level.entries[-1] if level.entries else None)
        inner = level.entries if owner is None else owner.setdefault("ingredients", [])
        level.current = owner
        self.stack.append(_List(inner, ends_at, is_skipped=level.is_skipped))


def check_length(letters: int) -> None:
    if letters > MAX_LETTERS:
        raise ProductError(
            f"The list of ingredients has more than {MAX_LETTERS:,} letters, which is the limit."
        )


def too_many() -> ProductError:
    return ProductError(f"The product has more than {MAX_INGREDIENTS:,} ingredients, which is the limit.")


def too_deep() -> ProductError:
    return ProductError(f"The ingredients are nested more than {MAX_NESTING} deep, which is the limit.")


def parse_ingredients(text: str) -> list[Entry]:
    text = _cleaned(text)
    if heading := _HEADING.search(text, 0, 150):
        text = text[heading.end() :]
    text = _PER_100.sub("\1", text)
    text = re.sub("[^,;.:()\\[\\]\1]{0,40}\1[^,;.()\\[\\]]{0,40}", _without_statement, text)
    text = _ABBREVIATIONS.sub(r"\1 ", _SMALL.sub("\0", text))
    reader, start = _Reader(text.count(";") > 1), 0
    for token in _TOKENS.finditer(text):
        mark = token[0] if token[0] in "([{}]);:.," else ","
        reader.words(text[start : token.start()], mark)
        reader.mark(mark)
        start = token.end()
    reader.words(text[start:], ".")
    return reader.stack[0].entries


def weighed_in(text: str) -> list[tuple[float, str]]:
    """Each "148 g of tomatoes per 100 g": the grams, and the words that say of what."""
    text, found = _cleaned(text), []
    for match in _PER_100.finditer(text) if "100" in text else ():
        before = re.split(r"[,;.]", text[max(match.start() - 60, 0) : match.start()])[-1]
        grams = float((match[1] or match[3]).replace(",", "."))
        if not _SUGAR_CONTENT.search(before + match[0]):
            found.append((grams, (match[2] or match[4] or "").strip() or before))
    return found[:10]


def _without_statement(match: re.Match[str]) -> str:
    """Of "tomatoes 148 g per 100 g", the tomatoes stay; of "made with 148 g...", nothing does."""
    before = match[0].partition("\1")[0]
    is_sentence = re.search(r"\b(?:with|from|avec|de|aus|mit|con|f[uü]r|per|pour|content) $", before, re.I)
    return "" if is_sentence else before


def _cleaned(text: str) -> str:
    check_length(len(text))
    text = _MARKUP.sub("", html.unescape(re.sub(r"&#\d{8,}", " ", text)))
    text = re.sub("[\0\1]", " ", text).replace("\r\n", "\n").replace("\n\n", ". ")
    # Lines of a list without commas are its ingredients; otherwise they are only the width of the pack.
    return " ".join(text.replace("\n", " " if ", " in text else ", ").split())


def _without_percent(text: str) -> tuple[str, float | None, bool]:
    """The rest of the text, the share, and whether that is only an upper limit."""
    for match in _PERCENT.finditer(text) if "%" in text else ():
        if not _CONTENT.match(text, match.end()):
            rest, percent = (
                f"{text[: match.start()]} {text[match.end() :]}",
                float(match[2].replace(",", ".")),
            )
            return (rest, None, percent <= 2) if match[1] else (rest, percent, False)
    return text, None, False
