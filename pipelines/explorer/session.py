"""Which build the explorer shows."""

from pathlib import Path
from threading import Lock, Thread

from ...resources.analysis.build import Build


class Session:
    """It stays on one build until it is told to move on."""

    def __init__(self, store: Path) -> None:
        self._store, self._moving = store, Lock()
        self.build = self._opened()

    def move_on(self) -> None:
        with self._moving:
            if self.build.has_successor():
                former, self.build = self.build, self._opened()
                former.close()

    def _opened(self) -> Build:
        build = Build(self._store)
        Thread(target=build.warm_up, daemon=True).start()
        return build
