"""`tradewind audit`"""

from typing import Annotated

import typer

from .options import DEFAULT_STORE, Format, FormatOption, StoreOption
from .output import print_frame, readable

app = typer.Typer()


@app.command(rich_help_panel="Ask")
def audit(
    process: Annotated[str, typer.Argument(help="An id, or a name and location such as 'steel@FR'.")],
    category: Annotated[str | None, typer.Option(help="By default climate change.")] = None,
    scenario: Annotated[str | None, typer.Option(help="Answer for this stored scenario.")] = None,
    store: StoreOption = DEFAULT_STORE,
    form: FormatOption = Format.TABLE,
) -> None:
    """Split the change from a process's unregionalized score into its causes."""
    from ...resources.analysis import audit as auditing
    from ...resources.analysis.reader import reading

    with reading(store, scenario) as reader:
        [demand] = reader.demands([process])
        found = auditing.audit(reader, demand, category)
        title = "{label}: {category}, {unit} per {per}".format(
            **found.category, label=reader.label(*demand), per=reader.per(demand)
        )
    if form is not Format.TABLE:
        print_frame(found.rows(), form)
        return
    print_frame(found.causes, form, title)
    before, change, after = map(
        readable, (found.unregionalized, found.score - found.unregionalized, found.score)
    )
    print(f"\nUnregionalized {before}, change {change}, score {after}.")
