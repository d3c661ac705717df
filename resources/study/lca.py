"""Study keys for functional units to score."""

from .section import Section


class LcaSettings(Section):
    pass
