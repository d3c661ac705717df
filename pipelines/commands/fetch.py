"""`tradewind fetch`"""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from tradewind.errors import TradewindError

from .options import Format, FormatOption
from .output import print_frame, showing_progress

app = typer.Typer()
_DATA = Path("data")


@app.command(rich_help_panel="Exchange")
def fetch(
    source: Annotated[
        str | None,
        typer.Argument(
            help="baci, exiobase, uslci, uslci-units, faostat, usgs, ifa, grids, agribalyse, ciqual or "
            "off-taxonomy. Without one: all that the study names."
        ),
    ] = None,
    to: Annotated[Path, typer.Option(metavar="DIR", help="The folder for all data.")] = _DATA,
    edition: Annotated[
        str | None, typer.Option(help="For baci, such as HS92_V202601; for exiobase, a year.")
    ] = None,
    study: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The study to fetch for. With baci: get its HS revision."),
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
    from ...resources.sources.fetch.needs import Need, needs_of
    from ...resources.sources.fetch.sources import source_named

    if source:
        chosen = source_named(source)
        needs = [Need(chosen, to, edition_for(chosen, study, edition) if study else edition)]
    elif edition or to != _DATA:
        raise TradewindError("--to and --edition need a source. A study says itself which files go where.")
    else:
        needs = needs_of(study or Path())
    files, failures = [], []
    for chosen, root, wanted in needs:
        typer.echo(f"{chosen.title}\nLicence: {chosen.licence}\nTerms: {chosen.page}", err=True)
        try:
            with showing_progress():
                files += fetch(
                    chosen, root, edition=wanted, mirror=mirror, force=force, progress=_progress_of
                )
        except TradewindError as error:
            failures.append(str(error))
    if files:
        print_frame(pl.DataFrame(files, orient="row"), form)
    if failures:
        raise TradewindError("\n".join(failures))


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
