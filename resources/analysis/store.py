"""The Python API for reading a store. Results are pandas frames."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Self

from tradewind.errors import TradewindError, suggestion
from tradewind.lca.contributions import Grouping
from tradewind.tables import all_tables

from .reader import Categories, Demand, FunctionalUnit, Reader, snapshot_of
from .warnings import findings_of, log_warnings, warnings_of

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

    from ..sources.models import ModelSource
    from .models.api import ScoredModel
    from .supply_chain import Analysis

Alternatives = Mapping[str, FunctionalUnit] | Iterable[FunctionalUnit]


def open_store(directory: Path | str = "tradewind-store", scenario: str | None = None) -> "Store":
    """The last complete build in `directory`, or a scenario of it. Later runs do not change what it shows."""
    return Store(Reader(snapshot_of(directory, scenario), scenario))


class Store:
    """A process is an id, or a name with a location such as `"steel [FR]"`.

    A functional unit is a process, meaning one unit of it, or a dict of processes and amounts.
    Where one category is needed and none is given, it is climate change, or else the first.
    A gap or fault in a result's supply chain is logged as a warning, to the logger `tradewind`.
    """

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._last: tuple[tuple[Demand, str | None], Analysis] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Let later runs delete this build's files."""
        self._reader.snapshot.close()

    def sql(self, query: str, parameters: Sequence[object] = ()) -> "pd.DataFrame":
        """DuckDB SQL on the stored tables, in which a scenario's results are the `scenario_*` tables."""
        return self._reader.snapshot.sql(query, parameters).to_pandas()

    def table(self, name: str) -> "pd.DataFrame":
        tables = all_tables()
        if name not in tables:
            raise TradewindError(f"There is no table {name!r}.{suggestion(name, tables)}")
        return self._reader.snapshot.read(tables[name]).to_pandas()

    def search(self, text: str, *, location: str | None = None, kind: str | None = None) -> "pd.DataFrame":
        """Processes that fit every word, closest first."""
        return self._reader.finder.search(text, location, kind).to_pandas()

    def find(self, process: str) -> str:
        """The `process_id`. If none or several fit, the error lists the candidates."""
        return self._reader.processes["process_id"][self._reader.finder.key(process)]

    def score(self, unit: FunctionalUnit, category: Categories = None) -> "pd.DataFrame":
        """`method`, `category`, `unit` and `score`, in one category, in a list of them, or in all."""
        return self._scores(self._reader.named_demands({"": unit}), category).drop("alternative").to_pandas()

    def score_many(self, units: Alternatives, category: Categories = None) -> "pd.DataFrame":
        """Like `score`, with the column `alternative`: the key in a dict, or the position in a list."""
        return self._scores(self._named(units), category).to_pandas()

    def inventory(self, unit: FunctionalUnit) -> "pd.DataFrame":
        """The amount of each elementary flow at each place."""
        return self._analysis(unit, None).inventory().to_pandas()

    def contributions(
        self, unit: FunctionalUnit, category: str | None = None, *, by: Grouping = "process"
    ) -> "pd.DataFrame":
        """The `score` and `share` of each group's own emissions, largest first. They add up to the score."""
        return self._analysis(unit, category).contributions(by).to_pandas()

    def traverse(
        self, unit: FunctionalUnit, category: str | None = None, *, cutoff: float = 0.005
    ) -> "tuple[pd.DataFrame, pd.DataFrame]":
        """Nodes and edges of the supply chain, without processes under `cutoff` times the score."""
        nodes, edges = self._analysis(unit, category).graph(cutoff)
        return nodes.to_pandas(), edges.to_pandas()

    def unroll(
        self, unit: FunctionalUnit, category: str | None = None, *, cutoff: float = 0.005, most: int = 1000
    ) -> "pd.DataFrame":
        """The supply chain as a tree of at most `most` branches, in which a process may recur."""
        return self._analysis(unit, category).tree(cutoff, most).to_pandas()

    def monte_carlo(
        self,
        units: Alternatives,
        category: str | None = None,
        *,
        draws: int = 1000,
        seed: int = 0,
        trade_uncertainty: bool = False,
        progress: Callable[[int], None] | None = None,
    ) -> "pd.DataFrame":
        """The score of each alternative in each `draw`, which they share. `progress` gets the draws done."""
        from .uncertainty import Sampling, draw_scores

        sampling = Sampling(draws, seed, trade_uncertainty)
        demands, chosen = self._named(units), self._reader.chosen(category)
        self._warn(demands.values(), chosen.to_dicts())
        drawn = draw_scores(self._reader, demands, chosen, sampling, progress)
        return drawn.drop("category_key").to_pandas()

    def why(self, process: str, category: str | None = None) -> "dict[str, pd.DataFrame]":
        """Its template and inputs, and the trade and production behind its shares, by part."""
        from .why import explanation

        self._warn(self._reader.demands([process]), [self._reader.category(category)])
        return {name: part.to_pandas() for name, part in explanation(self._reader, process, category).items()}

    def audit(self, unit: FunctionalUnit | None = None, category: str | None = None) -> "pd.DataFrame":
        """The `change` by each `cause`. They add up to the score less the unregionalized score.

        Without a unit: the build's findings, weightiest first.
        """
        if unit is None:
            if category is not None:
                raise TradewindError("Findings are of all categories. Give a unit, or no category.")
            return findings_of(self._reader).to_pandas()
        from .audit import audit_of

        return audit_of(self._analysis(unit, category)).rows().to_pandas()

    def product(self, name: str, category: str | None = None) -> "pd.DataFrame":
        """The score of one unit `produced` and `consumed` in each country."""
        from .products import comparison, product_warnings

        compared = comparison(self._reader, name, category)
        log_warnings(product_warnings(self._reader, compared))
        return compared.countries.to_pandas()

    def model(
        self,
        lines: "ModelSource",
        parameters: Mapping[str, float | str] | None = None,
        *,
        name: str | None = None,
    ) -> "ScoredModel":
        """Your own product or purchases, from a file, a frame, a list of rows or a dict."""
        from .models.api import ScoredModel
        from .models.assessment import assess_model

        return ScoredModel(assess_model(self._reader, lines, parameters or {}, name))

    def source(self, product: str, to: str, category: Categories = None) -> "pd.DataFrame":
        """Each `origin`'s `production`, `freight` and `score`, lowest first, beside today's `mix`."""
        import polars as pl

        from .models.sourcing import notes_of, sourcings

        each = sourcings(self._reader, product, to, category)
        log_warnings(notes_of(each))
        return pl.concat(one.rows for one in each).to_pandas()

    def weighted(self, units: Alternatives, weighting: Path | str = "EF 3.1") -> "pd.DataFrame":
        """Like `score_many`, with `normalized` and `weighted` scores, and each alternative's single score."""
        from .assessment import Assessment

        assessment = Assessment(self._reader, self._named(units))
        log_warnings(assessment.warnings(None))
        return assessment.weighted(weighting).logged().to_pandas()

    def compare(
        self,
        units: Alternatives,
        file: Path | str,
        category: Categories = None,
        *,
        draws: int = 0,
        seed: int = 0,
        trade_uncertainty: bool = False,
        weighting: Path | str | None = None,
    ) -> None:
        """Write the alternatives side by side, as an `.html` page or an `.xlsx` workbook."""
        from .assessment import Assessment
        from .reports import Report
        from .uncertainty import Sampling

        assessment = Assessment(self._reader, {str(name): unit for name, unit in self._named(units).items()})
        Report(assessment, category, Sampling(draws, seed, trade_uncertainty), weighting).write(Path(file))
        log_warnings(assessment.warnings(None))

    def report(
        self,
        unit: FunctionalUnit,
        file: Path | str,
        category: str | None = None,
        *,
        draws: int = 0,
        seed: int = 0,
        trade_uncertainty: bool = False,
        weighting: Path | str | None = None,
    ) -> None:
        """Write an offline `.html` page, an `.xlsx` workbook, or Brightway's serialized report as `.json`."""
        [demand] = self._reader.demands([unit])
        name = " + ".join(map(self._reader.label, demand))
        options = {"draws": draws, "seed": seed, "trade_uncertainty": trade_uncertainty}
        self.compare({name: unit}, file, category, weighting=weighting, **options)

    def _scores(self, demands: Mapping[str, Demand], category: Categories) -> "pl.DataFrame":
        scores = self._reader.score(demands, category)
        each = scores.head(scores.height // max(len(demands), 1))
        self._warn(demands.values(), each.iter_rows(named=True))
        return scores.drop("category_key")

    def _warn(self, demands: Iterable[Demand], categories: Iterable[dict]) -> None:
        log_warnings(warnings_of(self._reader, demands, categories))

    def _named(self, units: Alternatives) -> dict:
        if isinstance(units, str):
            units = {units: units}
        return self._reader.named_demands(units if isinstance(units, Mapping) else dict(enumerate(units)))  # pyright: ignore[reportArgumentType]

    def _analysis(self, unit: FunctionalUnit, category: str | None) -> "Analysis":
        """Questions about one unit tend to follow each other, and then share one solve."""
        from .supply_chain import Analysis

        asked = (self._reader.demands([unit])[0], category)
        if self._last is None or self._last[0] != asked:
            self._last = asked, Analysis(self._reader, *asked)
        self._warn([asked[0]], [self._last[1].category])
        return self._last[1]
