"""Study keys for schedules and clusters."""

from typing import Annotated

from pydantic import AfterValidator, PositiveInt

from .section import Section


def _five_fields(cron: str) -> str:
    if len(cron.split()) != 5:
        raise ValueError(f'{cron!r} is no cron expression; "0 3 * * 1" means Mondays at 03:00')
    return cron


class OperationSettings(Section):
    schedule: Annotated[str, AfterValidator(_five_fields)] | None = None
    """A cron expression (UTC). Giving one starts the schedule whenever the UI is up."""
    watch: bool = False
    """Start the sensors, which rebuild as soon as an input changes, whenever the UI is up."""
    dask: PositiveInt | str | None = None
    """Run partitions on Dask: a number of local workers, or the address of a scheduler."""
