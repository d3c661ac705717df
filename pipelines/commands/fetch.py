"""`tradewind fetch`"""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from .options import Format, FormatOption
from .output import print_frame, showing_progress

app = typer.Typer()


@app.command(rich_help_panel="Exchange")
def fetch(
    source: Annotated[
        str, typer.Argument(help="baci, exiobase, uslci, faostat, agribalyse, ciqual or off-taxonomy.")
    ],
    to: Annotated[Path, typer.Option(metavar="DIR", help="The folder for all data.")] = Path("data"),
    edition: Annotated[
        str | None, typer.Option(help="For baci, such as HS92_V202601; for exiobase, a year.")
    ] = None,
    study: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For baci: get the HS revision that this study needs.")
    ] = None,
    mirror: Annotated[
        str | None, typer.Option(metavar="URL", help="Download from a served copy of such a folder instead.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that are already there.")] = False,
    form: FormatOption = Format.TABLE,
) -> None:
    """Download open data from its publisher."""
    import polars as pl

    from ...resources.sources.fetch import fetch
    from ...resources.sources.fetch.fitting import edition_for
    from ...resources.sources.fetch.sources import source_named

    chosen = source_named(source)
    if study:
        edition = edition_for(chosen, study, edition)
    typer.echo(f"{chosen.title}\nLicence: {chosen.licence}\nTerms: {chosen.page}", err=True)
    with showing_progress():
        files = fetch(chosen, to, edition=edition, mirror=mirror, force=force, progress=_progress_of)
    print_frame(pl.DataFrame(files, orient="row"), form)


def _progress_of(name: str) -> Callable[[int, int | None], None]:
    """Keeps the spinner's text current, and prints a line for every 100 MB, which a log file shows too."""
    import logging

    printed = 0

    def report(done: int, total: int | None) -> None:
        nonlocal printed
        lasting = done // 10**8 > printed or done == total
        printed = done // 10**8
        amount = f"{done / 1e6:,.1f}" + (f" of {total / 1e6:,.1f}" if total else "")
        logging.getLogger("tradewind").info("%s: %s MB", name, amount, extra={"under_way": not lasting})

    return report
