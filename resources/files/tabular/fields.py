"""What a caller expects of a table's columns."""

import re
from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "number", "share", "percentage", "integer", "flag"]


@dataclass(frozen=True)
class Field:
    """A `required` column must be there; a `blank` one may have empty cells.

    `80%` is 0.8 as a `share`, and 80 as a `percentage`.
    """

    name: str
    kind: Kind = "text"
    required: bool = True
    blank: bool = False
    aliases: tuple[str, ...] = ()

    @property
    def is_remark(self) -> bool:
        """For the author's own use, so no result depends on it."""
        return self.name in ("comment", "note")

    @property
    def keys(self) -> list[str]:
        """The headings that it answers to, the preferred one first."""
        return [column_key(name) for name in (self.name, *self.aliases)]


def column_key(heading: str) -> str:
    """What is left of a heading without its letter case and spacing: `Flow ID` is `flow_id`."""
    return re.sub(r"[\s_-]+", "_", heading.strip().casefold())
