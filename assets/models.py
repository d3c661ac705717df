"""The study's own models."""

from pathlib import Path

import polars as pl

from tradewind.tables.model import MODEL_LINES, MODEL_SCORES

from ..resources.analysis.reader import Reader
from ..resources.files.tabular import tables_in
from ..resources.study import Study
from .framework import Step, stage


def _files(study: Study) -> dict[str, Path]:
    return tables_in(study.lca.models) if study.lca.models else {}


@stage(
    group="lca",
    writes=[MODEL_SCORES, MODEL_LINES],
    after=["scores"],
    sources=lambda study, name: [_files(study)[str(name)]],
    partitions=lambda study: list(_files(study)),
    checks={"lines_add_up": "The scores of a model's lines add up to its score."},
)
def model_scores(step: Step) -> None:
    """The scores and matches of a model file; a partition for each file in `lca.models`."""
    from tradewind.model.scoring import lines_add_up

    from ..resources.analysis.models.assessment import assess_model

    models = assess_model(
        Reader(step.upstream), _files(step.study)[str(step.partition)], {}, None, step.coverage
    )
    file = pl.lit(step.partition)
    scores, lines = models.scores().rename({"alternative": "model"}), models.lines_in_all_categories()
    models.count_remarks(step.coverage, str(step.partition))
    step.verify("lines_add_up", lines_add_up(scores, lines))
    step.write(MODEL_SCORES, scores.with_columns(file=file))
    step.write(MODEL_LINES, lines.with_columns(file=file))
