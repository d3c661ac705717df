"""`tradewind export`"""

from pathlib import Path
from typing import Annotated

import typer

from .options import DEFAULT_STORE, StoreOption
from .output import showing_progress

app = typer.Typer()
targets = typer.Typer(help="Hand the result over to another tool.", no_args_is_help=True)
app.add_typer(targets, name="export", rich_help_panel="Exchange")


@targets.command()
def brightway(
    project: Annotated[
        str, typer.Option(help="Made if absent. BRIGHTWAY2_DIR says where projects are.")
    ] = "tradewind",
    database: Annotated[
        str, typer.Option(help="Name of the database, and first part of its methods' names.")
    ] = "tradewind",
    datapackages: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write only datapackages, here, and no project.")
    ] = None,
    process: Annotated[
        list[str] | None, typer.Option(help="Write only its supply chain. Repeat for several.")
    ] = None,
    max_processes: Annotated[
        int, typer.Option(min=1, help="Where such chains are cut; scores stay the same.")
    ] = 5000,
    scenario: Annotated[str | None, typer.Option(help="Export this stored scenario.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace an earlier export of that name.")
    ] = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Write the databases, located flows and methods into a Brightway project."""
    from ...resources.export.brightway import export_brightway

    with showing_progress():
        export_brightway(
            store,
            project,
            database,
            datapackages=datapackages,
            processes=process or (),
            max_processes=max_processes,
            scenario=scenario,
            replace=replace,
        )
