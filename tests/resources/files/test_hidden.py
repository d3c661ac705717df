from tradewind.resources.files.archive import member_names
from tradewind.resources.files.hidden import is_hidden
from tradewind.resources.files.tabular import tables_in
from tradewind.resources.sources.food.products import files_in


def test_every_reader_of_a_folder_skips_the_same_files(tmp_path):
    folder = tmp_path / ".inside a hidden folder"
    folder.mkdir()
    for name in ("a", "~5% less", "._a", "~$a", ".~lock.a"):
        (folder / f"{name}.parquet").touch()
    kept = ["a.parquet", "~5% less.parquet"]
    assert member_names(folder) == kept
    assert [file.name for file in tables_in(folder).values()] == kept
    assert [file.name for file in files_in(folder)] == kept


def test_what_a_hidden_folder_holds_is_hidden():
    assert all(map(is_hidden, ["__MACOSX/a.xml", "a/.git/b", "a/Thumbs.db"]))
    assert not any(map(is_hidden, ["./a.xml", "../a.xml", "a.b/c~$.xml"]))
