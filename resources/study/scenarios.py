"""Study keys for what-if edits."""

from .section import Section


class ScenarioSettings(Section):
    pass
