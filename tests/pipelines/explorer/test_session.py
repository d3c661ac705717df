"""Which build the explorer shows while a run writes."""

import shutil
from contextlib import closing

from tradewind.pipelines.explorer.session import Session
from tradewind.resources.store import StoreWriter
from tradewind.resources.store.manifest import Manifest
from tradewind.tables.trade import COMMODITIES


def test_a_run_under_way_is_no_newer_build(example_store, tmp_path):
    store = shutil.copytree(example_store, tmp_path / "store")

    def write_the_first_step():
        StoreWriter(store).commit(
            "commodities", None, {COMMODITIES: COMMODITIES.empty()}, version="2", inputs={}
        )

    with closing(Session(store)) as session:
        shown = session.build
        write_the_first_step()
        StoreWriter(store).tidy()
        assert Manifest.read(store).behind()
        session.move_on()
        assert session.build is shown
        assert shown.reader.snapshot.read(COMMODITIES).height

        Manifest().write(store)  # as if the store were built anew
        write_the_first_step()
        assert not shown.has_successor()
