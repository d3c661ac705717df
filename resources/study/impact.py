"""Study keys that choose impact assessment methods."""

from .section import Section


class ImpactSettings(Section):
    methods: tuple[str, ...] = ()
    """Method names or factor files."""
