"""Where on the map the impact of a demand occurs."""

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from tradewind.report.spreading import Spreading, Whereabouts
from tradewind.tables.trade import PRODUCTION

from ..study.profile import stored_geography
from .reader import Reader

if TYPE_CHECKING:
    from .supply_chain import Analysis

_KEPT: WeakKeyDictionary[Reader, Spreading] = WeakKeyDictionary()


def whereabouts_of(analysis: "Analysis") -> Whereabouts:
    reader, snapshot = analysis.reader, analysis.reader.snapshot
    if reader not in _KEPT:
        production = snapshot.read(PRODUCTION, ["hs", "country", "tonnes"])
        _KEPT[reader] = Spreading(reader.processes, production, stored_geography(snapshot))
    return _KEPT[reader].of(analysis.impacts)
