"""Which build the explorer shows."""

from pathlib import Path
from threading import Lock, Thread

from ...resources.analysis.build import Build


class Session:
    """It stays on one build until it is told to move on."""

    def __init__(self, store: Path) -> None:
        self._store, self._moving = store, Lock()
        self._show(Build(store))

    def move_on(self) -> None:
        with self._moving:
            if self.build.has_successor():
                former, warming = self.build, self._warming
                self._show(Build(self._store))
                warming.join()
                former.close()

    def close(self) -> None:
        self._warming.join()
        self.build.close()

    def _show(self, build: Build) -> None:
        self.build, self._warming = build, Thread(target=build.warm_up, daemon=True)
        self._warming.start()
