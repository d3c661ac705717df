import shutil

import pytest

from tradewind.pipelines import runner
from tradewind.resources.study import EXAMPLE_STUDY


class Project:
    """The example in a folder of its own, with a copy of its finished store."""

    def __init__(self, folder, built):
        self.folder = shutil.copytree(EXAMPLE_STUDY.parent, folder / "study")
        self.store = shutil.copytree(built, folder / "store")
        self.study = self.folder / "study.toml"

    def run(self, *overrides, select=None):
        return runner.run(self.study, self.store, overrides=overrides, select=select)

    def edit(self, name, old, new):
        text = (self.folder / name).read_text("utf-8")
        assert old in text
        (self.folder / name).write_text(text.replace(old, new, 1), "utf-8")


@pytest.fixture
def project(tmp_path, example_store):
    return Project(tmp_path, example_store)
