import zipfile

import pytest

from tradewind.errors import InputError

from .written import read

ILCD = '<processDataSet xmlns="http://lca.jrc.it/ILCD/Process"/>'


@pytest.mark.parametrize(
    ("named", "member", "content", "advice"),
    [
        ("ef.zip", "ILCD/processes/a.xml", ILCD, "is ILCD.*openLCA.*JSON-LD"),
        ("ef", "processes/a.xml", ILCD, "is ILCD"),
        ("a.xml", "", ILCD, "is ILCD"),
        ("repository", "PROCESS/processes/a.json", "{}", "Git.*JSON-LD"),
        ("mine.bw2package", "", "BZh", "BW2Package.import_file"),
        ("packages", "mine.bw2package", "BZh", "BW2Package.import_file"),
        ("mine.zolca", "", "PK", "Restore it in openLCA"),
        ("methods.csv", "", "{SimaPro 9.5}\n{methods}\n", "methods, not processes"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_a_way_to_convert_it(
    tmp_path, named, member, content, advice
):
    path = tmp_path / named
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(member, content)
    else:
        (path / member).parent.mkdir(parents=True, exist_ok=True)
        (path / member).write_text(content)
    with pytest.raises(InputError, match=advice):
        read(path)
