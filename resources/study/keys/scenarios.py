"""Study keys for what-if edits."""

from pathlib import Path

from pydantic import Field

from .section import Section, StudyPath


class ScenarioSettings(Section):
    folder: StudyPath = Field(Path("scenarios"), validate_default=True)
    """Each CSV file or workbook in it is a scenario, named after the file."""
