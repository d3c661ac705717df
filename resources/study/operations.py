"""Study keys for schedules and clusters."""

from .section import Section


class OperationSettings(Section):
    pass
