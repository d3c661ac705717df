"""Which gaps and faults lie in each process's supply chain, worked out once so that a look-up stays one."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import polars as pl
from numpy.typing import NDArray

from tradewind.audit.topics import (
    LOOP,
    LOST_SUPPLIER,
    NO_CATEGORY_FACTOR,
    NO_FACTOR,
    NO_PLACE_FACTOR,
    TOPICS,
    UNLINKED,
    listed,
)
from tradewind.tables.audit import CAVEAT_REACH, CAVEATS

if TYPE_CHECKING:
    from tradewind.lca.solver import System

Bits = NDArray[np.int64]
_WORD, _NAMED = 64, 5
# Each word costs a pass over all links, so in a large system the rarest subjects share a bit and go unnamed.
_FEWEST_WORDS, _MOST_WORDS, _LINKS_AFFORDED = 2, 16, 8_000_000
_WARNINGS = {
    LOOP: "This result depends on a loop that takes more than it makes, and is meaningless: {}.",
    LOST_SUPPLIER: "In this result, other data sets stand in for suppliers that have no score: {}.",
    UNLINKED: "This result leaves out unlinked inputs, which have no supplier: {}.",
    NO_CATEGORY_FACTOR: "This result leaves out flows without a factor in {categories}: {}.",
    NO_PLACE_FACTOR: "This result leaves out flows without a factor at their place in {categories}: {}.",
    NO_FACTOR: "This result leaves out flows without a factor in any category: {}.",
}


@dataclass(frozen=True)
class Caveats:
    caveats: pl.DataFrame
    reach: pl.DataFrame
    """Like `caveats`, the table of that name."""

    def warnings(self, keys: Collection[int], categories: dict[int, str]) -> list[str]:
        """Sentences on the supply chain of these processes, in these categories by key; weightiest first."""
        if not self._rows or not keys:
            return []
        asked, bits = np.fromiter(keys, np.int32), 0
        for word, (processes, words) in self._words.items():
            at = np.minimum(np.searchsorted(processes, asked), len(processes) - 1)
            found = np.bitwise_or.reduce(words[at[processes[at] == asked]].view(np.uint64))
            bits |= int(found) << (_WORD * word)
        subjects: dict[str, dict[str | None, None]] = {}
        touched: dict[str, dict[str, None]] = {}
        for bit, topic, subject, category in self._rows:
            if bits >> bit & 1 and (category is None or category in categories):
                subjects.setdefault(topic, {})[subject] = None
                touched.setdefault(topic, {})["" if category is None else categories[category]] = None
        return [
            _WARNINGS[topic].format(
                listed([name for name in names if name is not None], most=_NAMED, has_more=None in names),
                categories=listed(list(touched[topic])),
            )
            for topic, names in subjects.items()
        ]

    @cached_property
    def _rows(self) -> list[tuple]:
        return self.caveats.rows()

    @cached_property
    def _words(self) -> dict[int, tuple[NDArray[np.int32], Bits]]:
        parts = self.reach.partition_by("word")
        return {part["word"][0]: (part["process_key"].to_numpy(), part["bits"].to_numpy()) for part in parts}


def trace_caveats(
    own: pl.DataFrame, inherited: pl.DataFrame, sources: NDArray[np.int32], system: "Callable[[], System]"
) -> Caveats:
    """Both frames have `process_key`, `topic`, `subject` and `categories`.

    A process also has the `inherited` gaps of the one that `sources` gives for it.
    """
    marks = pl.concat([own.with_columns(is_inherited=False), inherited.with_columns(is_inherited=True)])
    if marks.is_empty():
        return Caveats(CAVEATS.empty(), CAVEAT_REACH.empty())
    equations = system()
    words = min(max(_LINKS_AFFORDED // (equations.inputs.nnz + 1), _FEWEST_WORDS), _MOST_WORDS)
    marks = marks.with_columns(
        group=pl.col("categories").cast(pl.List(pl.String)).list.join(" ").fill_null("")
    )
    caveats = _numbered(marks, words * _WORD)
    marks = marks.join(caveats.select("topic", "group", "subject", "bit"), on=["topic", "group", "subject"])
    shape = (int(caveats["bit"].to_numpy().max()) // _WORD + 1, len(sources))
    held = _bits(marks.filter("is_inherited"), shape)[:, sources] | _bits(
        marks.filter(~pl.col("is_inherited")), shape
    )
    reached = _through_suppliers(equations, held)
    word, key = np.nonzero(reached)
    named = caveats.with_columns(subject=pl.when("is_named").then("subject")).unique(
        "bit", maintain_order=True
    )
    return Caveats(
        CAVEATS.conform(named.explode("categories").rename({"categories": "category_key"})),
        CAVEAT_REACH.conform(pl.DataFrame({"word": word, "process_key": key, "bits": reached[word, key]})),
    )


def category_warnings(coverage: pl.DataFrame, categories: pl.DataFrame) -> dict[int, list[str]]:
    """What `coverage` says against whole categories, by `category_key`."""
    topics = [name for name, topic in TOPICS.items() if topic.of_category]
    said = (
        coverage.filter(pl.col("topic").is_in(topics))
        .select("topic", "subject")
        .unique()
        .sort("topic", "subject")
    )
    labels = categories.select("category_key", label=pl.format("{}: {}", "method", "category")).rows()
    warnings: dict[int, dict[str, None]] = {}
    for topic, subject in said.iter_rows():
        # `climate change: fossil` also starts with `climate change`, so the longest name that fits counts.
        if fitting := [(len(label), key, label) for key, label in labels if subject.startswith(label)]:
            _, key, label = max(fitting)
            warnings.setdefault(key, {})[TOPICS[topic].finding.format(label)] = None
    return {key: list(sentences) for key, sentences in warnings.items()}


def _numbered(marks: pl.DataFrame, room: int) -> pl.DataFrame:
    """A `bit` for each subject, by weight and then by how many processes have it."""
    weight = pl.col("topic").replace_strict({name: topic.weight for name, topic in TOPICS.items()})
    ranked = (
        marks.group_by("topic", "group", "subject")
        .agg(pl.len(), pl.col("categories").first())
        .with_columns(weight=weight)
        .sort("weight", "topic", "len", "subject", "group", descending=[True, False, True, False, False])
    )
    # Every topic gets its commonest subjects named before any gets its rare ones.
    turn = pl.int_range(pl.len()).over("topic").rank("ordinal")
    ranked = ranked.with_columns(is_named=turn <= room).with_row_index("row")
    first = pl.when("is_named").then("row").otherwise(pl.col("row").min().over("topic", "group", "is_named"))
    return ranked.with_columns(bit=first.rank("dense") - 1)


def _bits(marks: pl.DataFrame, shape: Sequence[int]) -> Bits:
    bits, (word, bit) = np.zeros(shape, np.int64), np.divmod(marks["bit"].cast(pl.Int64).to_numpy(), _WORD)
    np.bitwise_or.at(bits, (word, marks["process_key"].to_numpy()), np.left_shift(1, bit))
    return bits


def _through_suppliers(system: "System", held: Bits) -> Bits:
    """In the solver's order all suppliers come first, but for those of a loop, which share everything."""
    schedule, links = system.for_scores
    ordered = np.ascontiguousarray(held[:, schedule.order])
    for stage in schedule.stages:
        starts = stage.block_starts + stage.start
        pointers = links.indptr[np.append(starts, stage.stop)]
        suppliers, buys = links.indices[pointers[0] : pointers[-1]], np.diff(pointers) > 0
        for bits in ordered:
            blocks = np.bitwise_or.reduceat(bits[stage.start : stage.stop], stage.block_starts)
            blocks[buys] |= np.bitwise_or.reduceat(bits[suppliers], pointers[:-1][buys] - pointers[0])
            bits[stage.start : stage.stop] = np.repeat(blocks, np.diff(starts, append=stage.stop))
    return ordered[:, schedule.positions()]
