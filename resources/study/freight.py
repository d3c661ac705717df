"""Study keys for the freight of the new markets."""

from .section import Section


class FreightSettings(Section):
    pass
