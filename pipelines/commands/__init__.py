"""One module for each command, with a Typer `app`. Heavy imports wait inside the command, to start fast."""
