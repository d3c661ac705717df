"""All of a study's adjustments: its own tables first, then those that crop statistics give."""

import polars as pl

from tradewind.coverage import Coverage
from tradewind.national.adjustments import adjustments_of, asked_by_tables
from tradewind.national.crops import asked_by_crops
from tradewind.national.exchanges import exchanges_of
from tradewind.regionalize.originals import Originals
from tradewind.tables.national import ADJUSTMENTS

from ...study import Study
from .adjustments import read_adjustments, with_exchanges
from .crops import read_crop_statistics


def study_adjustments(
    study: Study, originals: Originals, copies: pl.DataFrame, traded: pl.DataFrame, coverage: Coverage
) -> pl.DataFrame:
    """The `adjustments` table, given the tables `copies` and `traded`."""
    settings = study.regionalize
    if not (settings.adjustments or settings.crops):
        return ADJUSTMENTS.empty()
    makers, crops, limit = originals.makers, settings.crops, settings.adjustment_limit
    tables = {path: read_adjustments(path, makers, coverage) for path in settings.adjustments}
    statistics = [read_crop_statistics(study, crops, traded, makers, coverage)] if crops else []
    exchanges = exchanges_of(
        originals, pl.concat([rows["product"] for rows in (*tables.values(), *statistics)])
    )
    copies, asked = copies.filter(kind="production"), []
    if tables:
        rows = pl.concat(with_exchanges(path, table, exchanges) for path, table in tables.items())
        asked.append(asked_by_tables(rows, copies, limit, coverage))
    if crops:
        inputs = {str(driver): pattern for driver, pattern in crops.inputs.items()}
        asked.append(asked_by_crops(originals, statistics[0], copies, exchanges, inputs, limit, coverage))
    return adjustments_of(asked, copies, exchanges, coverage)
