"""What a caller expects of a table's columns."""

import re
from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "number", "share", "integer", "flag"]


@dataclass(frozen=True)
class Field:
    """A `required` column must be there; a `blank` one may have empty cells. A `share` may be `80%`."""

    name: str
    kind: Kind = "text"
    required: bool = True
    blank: bool = False
    aliases: tuple[str, ...] = ()

    @property
    def keys(self) -> list[str]:
        """The headings that it answers to, the preferred one first."""
        return [column_key(name) for name in (self.name, *self.aliases)]


def column_key(heading: str) -> str:
    """What is left of a heading without its letter case and spacing: `Flow ID` is `flow_id`."""
    return re.sub(r"[\s_-]+", "_", heading.strip().casefold())
