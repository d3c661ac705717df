import pytest

from tests.test_layers import IMPORTS
from tradewind.assets.runtime.code import Code, installed_code
from tradewind.assets.runtime.graph import all_stages, ancestors

PACKAGE = {
    "__init__.py": "",
    "stage.py": "from .lib import (\n    near,  # )\n)\n\ndef run():\n    from .lib.lazy import a\n",
    "report.py": "FOLDER = 'templates'\n",
    "templates/page.html": "",
    "lib/__init__.py": "",
    "lib/near.py": "import pkg.far, os\n",
    "lib/lazy.py": "TABLE = 'table.csv'\n",
    "lib/other.py": "TABLE = 'other.csv'\n",
    "lib/table.csv": "",
    "lib/other.csv": "",
    "lib/unnamed.csv": "",
    "far/__init__.py": "import_module(name)\n",
    "far/plugin.py": "",
}
UNUSED = {
    "__init__.py",
    "report.py",
    "templates/page.html",
    "lib/__init__.py",
    "lib/other.py",
    "lib/other.csv",
}


@pytest.mark.parametrize("changed", PACKAGE)
def test_a_version_follows_the_files_that_a_module_uses_and_no_others(tmp_path, changed):
    for name, text in PACKAGE.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    before = Code({"pkg": tmp_path}).version("pkg.stage")
    (tmp_path / changed).write_text(PACKAGE[changed] + "# changed\n")
    assert (Code({"pkg": tmp_path}).version("pkg.stage") == before) == (changed in UNUSED)


def test_no_import_that_pythons_parser_sees_is_missed():
    code = installed_code()
    for module in code.modules.keys() & IMPORTS.keys():
        assert IMPORTS[module] & code.modules.keys() <= code.imports(module), module


def test_reading_trade_depends_on_the_names_of_places_but_on_no_report_solver_or_food():
    stages = [all_stages()[key] for key in ("trade_flows", *ancestors(all_stages()["trade_flows"]))]
    used = {file for stage in stages for file in installed_code().files(stage.compute.__module__)}
    assert "names.toml" in {file.name for file in used}
    assert {file.parent.name for file in used}.isdisjoint({"report", "templates", "solver", "food"})
