"""Old documents rank the top-level ingredients, and append the others without their parents."""

from collections.abc import Mapping, Sequence
from typing import Any

Entries = Sequence[Mapping[str, Any]]


def nested(entries: Entries, label_text: str, warnings: list[str]) -> Entries:
    """Each sub-ingredient goes to the compound that it follows in the text of the label."""
    ranked = [dict(entry) for entry in entries if entry.get("rank") is not None]
    loose = [entry for entry in entries if entry.get("rank") is None]
    if not ranked:
        return entries
    if all(str(entry["rank"]).isdecimal() for entry in ranked):
        ranked.sort(key=lambda entry: int(entry["rank"]))
    if not loose or any(entry.get("ingredients") for entry in ranked):  # already nested, and repeated
        return ranked

    text, compounds = _plain(label_text), [entry for entry in ranked if entry.get("has_sub_ingredients")]
    spans = _spans(ranked, text)
    cursor = lost = 0
    for entry in loose:
        word = _plain(entry.get("text"))
        places = ((text.find(word, max(cursor, start), end), parent) for start, end, parent in spans if word)
        at, parent = next(((at, parent) for at, parent in places if at >= 0), (-1, None))
        if parent is not None:
            cursor = at + len(word)
        elif len(compounds) == 1:
            parent = compounds[0]
        if parent is None:
            lost += 1
        else:
            parent["ingredients"] = [*(parent.get("ingredients") or ()), entry]
    if lost:
        warnings.append(f"{lost} sub-ingredients of a flat list have no clear parent, and were left out.")
    return ranked


def _spans(ranked: list[dict[str, Any]], text: str) -> list[tuple[int, int, dict[str, Any]]]:
    """For each compound, the text between its name and the next top-level name."""
    found, cursor = [], 0
    for entry in ranked:
        word = _plain(entry.get("text"))
        if word and (at := text.find(word, cursor)) >= 0:
            cursor = at + len(word)
            if entry.get("has_sub_ingredients"):
                found.append((cursor, _end_of_list(text, cursor), entry))
                cursor = found[-1][1]
    return found


def _end_of_list(text: str, start: int) -> int:
    """Where the bracket that opens after `start` closes, or else the next comma."""
    depth = 0
    for at in range(start, len(text)):
        depth += (text[at] in "([") - (text[at] in ")]")
        if depth <= 0 and text[at] in ",;" and not text[at + 1 : at + 2].isdigit():
            return at
    return len(text)


def _plain(text: object) -> str:
    return str(text or "").replace("_", "").casefold()
