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


@targets.command()
def light(
    file: Annotated[
        Path | None, typer.Argument(help="A .zip for openLCA, or a table of factors as .xlsx or .csv.")
    ] = None,
    project: Annotated[
        str | None, typer.Option(help="In place of a file: a Brightway project, made if absent.")
    ] = None,
    database: Annotated[
        str, typer.Option(help="Name of the Brightway database or openLCA folder, and of its methods.")
    ] = "tradewind light",
    product: Annotated[list[str] | None, typer.Option(help="Only this product. Repeat for several.")] = None,
    location: Annotated[list[str] | None, typer.Option(help="Only this place. Repeat for several.")] = None,
    kind: Annotated[
        list[str] | None, typer.Option(help="Only this kind, such as consumption_market. Repeat for several.")
    ] = None,
    process: Annotated[
        list[str] | None, typer.Option(help="This process, whatever else is selected. Repeat for several.")
    ] = None,
    category: Annotated[
        list[str] | None, typer.Option(help="Only this category. Repeat for several.")
    ] = None,
    scenario: Annotated[str | None, typer.Option(help="Export this stored scenario.")] = None,
    by_place: Annotated[
        bool | None,
        typer.Option(
            "--by-place/--one-database",
            help="A Brightway database for each place. Default: above 30,000 processes.",
        ),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace the file, or an earlier export of that name.")
    ] = False,
    store: StoreOption = DEFAULT_STORE,
) -> None:
    """Write markets and national producers as one-step processes that hold their scores."""
    from ...resources.export.light import export_light

    with showing_progress():
        export_light(
            store,
            file,
            project=project,
            database=database,
            processes=process or (),
            products=product or (),
            locations=location or (),
            kinds=kind or (),
            categories=category or (),
            scenario=scenario,
            by_place=by_place,
            replace=replace,
        )
