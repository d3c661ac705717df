"""The audit of a build."""

from tradewind.tables.audit import CAVEAT_REACH, CAVEATS, FINDINGS, MOVED_SCORES

from ..resources.analysis.reader import Reader
from .framework import Step, stage


@stage(group="impact", writes=[FINDINGS, MOVED_SCORES, CAVEATS, CAVEAT_REACH], after=["scores"])
def audit(step: Step) -> None:
    """What deserves a look before the scores are used, and which results each gap or fault touches."""
    from ..resources.analysis.findings import BuildAudit

    build = BuildAudit(Reader(step.upstream))
    caveats = build.caveats()
    step.write(FINDINGS, build.findings())
    step.write(MOVED_SCORES, build.moves.table)
    step.write(CAVEATS, caveats.caveats)
    step.write(CAVEAT_REACH, caveats.reach)
