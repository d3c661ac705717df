import gzip
import zipfile

import pytest
import xlsxwriter

from tradewind.errors import InputError
from tradewind.resources.files import limits
from tradewind.resources.files.tabular import read_cells, read_text


@pytest.fixture
def archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as packed:
        packed.writestr("a.txt", "a" * 1000)
        packed.writestr("b.txt", "b" * 1000)
    return tmp_path / "a.zip"


def test_an_archive_is_refused_by_its_table_of_contents(archive, monkeypatch):
    with limits.open_zip(archive, limit=2000) as opened:
        assert opened.namelist() == ["a.txt", "b.txt"]
    with pytest.raises(InputError, match="unpacks to"), limits.open_zip(archive, limit=1999):
        pass
    monkeypatch.setattr(limits, "MAX_ARCHIVE_MEMBERS", 1)
    with pytest.raises(InputError, match="holds 2 files; the limit is 1"), limits.open_zip(archive):
        pass


@pytest.mark.parametrize("damage", [lambda raw: raw[:1500], lambda raw: raw.replace(b"aaaa", b"aaab")])
def test_a_damaged_archive_is_named_whenever_that_shows(archive, damage):
    archive.write_bytes(damage(archive.read_bytes()))
    with pytest.raises(InputError, match=r"a\.zip: is a damaged"), limits.open_zip(archive) as opened:
        opened.read("a.txt")


def test_a_gzip_file_is_measured_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 10_000)
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"0" * 10_001))
    with pytest.raises(InputError, match="the limit for one document"):
        read_text(tmp_path / "a.gz")


def test_a_stray_cell_in_a_far_corner_is_refused_before_loading(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "hs")
        sheet.write("ZZ100000", "x")
    with pytest.raises(InputError, match="column ZZ and row 100,000"):
        read_cells(tmp_path / "a.xlsx")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_xml_may_use_the_standard_entities_but_declare_none(encoding):
    limits.check_xml("a.xml", "<a>&amp; &#233;</a>".encode(encoding))
    with pytest.raises(InputError, match="declares XML entities"):
        limits.check_xml("a.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'.encode(encoding))
