import gzip
import io
import json
import random
import struct
import zipfile

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter

from tests.resources.files.books import WRITERS, as_ods, with_xlsxwriter
from tradewind.coverage import Coverage
from tradewind.errors import InputError, TradewindError
from tradewind.resources.files import limits
from tradewind.resources.files.archive import Members, member_names
from tradewind.resources.files.tabular import delimited, lines_of, read_cells, read_text, text
from tradewind.resources.sources.food import parquet_dump, products
from tradewind.resources.sources.trade.baci.release import Release
from tradewind.resources.sources.trade.baci.year import read_year


@pytest.fixture
def archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as packed:
        packed.writestr("a.txt", "a" * 1000)
        packed.writestr("b.txt", "b" * 1000)
    return tmp_path / "a.zip"


def test_an_archive_is_refused_by_its_table_of_contents(archive, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARCHIVE_BYTES", 2000)
    with limits.open_zip(archive) as opened:
        assert opened.namelist() == ["a.txt", "b.txt"]
    monkeypatch.setattr(limits, "MAX_ARCHIVE_BYTES", 1999)
    with pytest.raises(InputError, match="unpacks to"), limits.open_zip(archive):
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
    with pytest.raises(InputError, match="cell ZZ100000: reaches 100,000 rows by 702 columns"):
        read_cells(tmp_path / "a.xlsx")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_xml_may_use_the_standard_entities_but_declare_none(encoding):
    limits.check_xml("a.xml", "<a>&amp; &#233;</a>".encode(encoding))
    with pytest.raises(InputError, match="declares XML entities"):
        limits.check_xml("a.xml", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'.encode(encoding))


@pytest.fixture
def small_limits(monkeypatch):
    """And no workbook may reach the library that loads it."""
    monkeypatch.setattr(limits, "MAX_CELLS", 1000)
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 100_000)
    monkeypatch.setattr("fastexcel.read_excel", lambda _: pytest.fail("loaded"))


def rewritten(book, part, old, new):
    with zipfile.ZipFile(book) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    with zipfile.ZipFile(book, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content.replace(old, new) if name == part else content)
    return book


@pytest.mark.parametrize(("name", "start"), [("a.json", b"["), ("a.csv", b"hs"), ("a.xlsx", b"PK\x03\x04")])
def test_a_large_file_is_refused_by_its_size(tmp_path, small_limits, name, start):
    (tmp_path / name).write_bytes(start.ljust(100_001))
    with pytest.raises(
        InputError, match=r"the limit for one document\. To raise it, set TRADEWIND_MEMORY_GB"
    ):
        read_cells(tmp_path / name)


def test_more_memory_raises_the_limits(tmp_path, small_limits, monkeypatch):
    (file := tmp_path / "a.txt").write_bytes(b"x" * 200_000)
    monkeypatch.setenv("TRADEWIND_MEMORY_GB", "8")
    assert len(read_text(file)) == 200_000
    monkeypatch.setenv("TRADEWIND_MEMORY_GB", "8 GB")
    with pytest.raises(TradewindError, match="whole number"):
        read_text(file)


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["hs"], *[[]] * 38, [None] * 25 + [1]], "cell Z40: reaches 40 rows by 26 columns"),
        ([["x" * 30_000]] * 4, "the limit for one document"),
    ],
)
def test_a_workbook_is_measured_before_it_is_loaded(tmp_path, small_limits, write, rows, cause):
    with pytest.raises(InputError, match=cause):
        read_cells(write(tmp_path, rows))


def test_cells_need_not_name_their_place_to_be_measured(tmp_path, small_limits):
    book = with_xlsxwriter(tmp_path, [[1]])
    rewritten(
        book,
        "xl/worksheets/sheet2.xml",
        b"</row>",
        b"</row><row r='40'>" + b"<c/>" * 25 + b"<c><v>1</v></c></row>",
    )
    with pytest.raises(InputError, match="cell Z40"):
        read_cells(book)


def test_repeated_rows_and_cells_of_opendocument_count(tmp_path, small_limits):
    book = as_ods(tmp_path, [[1]])
    rewritten(book, "content.xml", b"<table:table-row", b'<table:table-row table:number-rows-repeated="40"')
    rewritten(
        book, "content.xml", b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="26"'
    )
    with pytest.raises(InputError, match="cell Z40"):
        read_cells(book)


def test_a_binary_workbook_is_measured_too(tmp_path, small_limits):
    row, number = struct.pack("<BBI", 0, 4, 39), struct.pack("<BBIId", 5, 16, 25, 0, 1.5)
    with zipfile.ZipFile(tmp_path / "a.xlsb", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.bin", b"\x91\x01\x00" + row + number)
    with pytest.raises(InputError, match="cell Z40"):
        read_cells(tmp_path / "a.xlsb")


def test_all_sheets_count_together(tmp_path, small_limits):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        for _ in range(3):
            book.add_worksheet().write("T20", 1)
    with pytest.raises(InputError, match="1,200 cells in all its sheets"):
        read_cells(tmp_path / "a.xlsx")


def test_a_vast_merged_area_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 1000)
    book = with_xlsxwriter(tmp_path, [["a"], *[[]] * 19, [None] * 19 + [1]], ["A1:T20"])
    with pytest.raises(InputError, match="400 cells that are merged"):
        read_cells(book)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", ",".join("a" * 40) + "\n1" * 30, "31 rows by 40 columns"),
        ("a.csv", "a,b\n" + "," * 1001, "1,002 cells"),
        ("a.csv", "a" + "\n" * 501, "501 lines"),
        ("a.json", json.dumps([{str(key): 1} for key in range(40)]), "40 rows by 40 columns"),
        ("a.json", json.dumps([[]] * 501), "1,002 keys, values and brackets"),
    ],
    ids=range(5),
)
def test_a_small_text_that_makes_a_large_table_is_refused(tmp_path, small_limits, name, content, cause):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=cause):
        read_cells(tmp_path / name)


def test_a_header_as_wide_as_a_sheet_is_refused_unless_it_is_only_padded(tmp_path):
    (file := tmp_path / "a.csv").write_text(",".join(f"c{n}" for n in range(16_384)) + "\n1" * 1000)
    with pytest.raises(InputError, match="has 16,384 columns"):
        read_cells(file)
    file.write_text("a,b" + "," * 16_382 + "\n1,2")
    assert read_cells(file).rows() == [("a", "b", 1), ("1", "2", 2)]


def test_ragged_rows_read_alike_in_batches_of_any_size(tmp_path, monkeypatch):
    chance = random.Random(18)
    rows = [[str(chance.random()) for _ in range(chance.randint(1, 2 + n // 5))] for n in range(30)]
    (file := tmp_path / "a.csv").write_text("\n".join(map(",".join, rows)))
    monkeypatch.setattr(delimited, "_ROWS_AT_ONCE", 4)
    assert [list(filter(None, row)) for row in read_cells(file).drop("row").rows()] == rows


def test_lines_end_alike_wherever_the_text_is_cut(monkeypatch):
    monkeypatch.setattr(text, "_CHARACTERS_AT_ONCE", 3)
    content = "".join(random.Random(18).choices("a\r\n\u2028", k=300))
    assert list(lines_of(content)) == list(io.StringIO(content, newline=""))


LONG = ["x" * 1000] * 200


@pytest.mark.parametrize(
    ("column", "options", "cause"),
    [
        (pa.array([0] * 1001), {}, "1,001 rows"),
        (pa.array([[0] * 1001]), {}, "1,001 values"),
        (pa.array(LONG), {}, "one document"),
        (pa.array(LONG).dictionary_encode(), {}, "one document"),
        (pa.array([[{"text": text} for text in LONG]]), {}, "one document"),
        (pa.array(LONG), {"use_dictionary": False}, "one document"),
        (pa.array(LONG), {"use_dictionary": False, "column_encoding": "DELTA_BYTE_ARRAY"}, "one document"),
        (pa.array(LONG, pa.binary(1000)), {}, "one document"),
    ],
)
def test_parquet_is_measured_unpacked(tmp_path, small_limits, column, options, cause):
    pq.write_table(pa.table({"hs": column}), file := tmp_path / "a.parquet", compression="zstd", **options)
    assert file.stat().st_size < 10_000
    with pytest.raises(InputError, match=cause):
        read_cells(file)


def test_xml_and_json_in_an_archive_are_measured_by_their_parts(tmp_path, small_limits):
    (tmp_path / "a.spold").write_bytes(b"\xef\xbb\xbf<a>" + b"<b/>" * 500 + b"</a>")
    with pytest.raises(InputError, match=r"a\.spold: has 502 tags"):
        list(Members(tmp_path, tmp_path, ["a.spold"]).contents())


def test_a_line_is_refused_before_its_end_is_read(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_BYTES", 10)
    stream = io.BytesIO(b"short\n" + b"x" * 1000)
    assert limits.read_line("a", stream) == b"short\n"
    with pytest.raises(InputError, match="the limit for one line"):
        limits.read_line("a", stream)
    assert stream.tell() < 20


def test_links_that_lead_back_up_a_folder_are_not_followed(tmp_path):
    (tmp_path / "a.csv").touch()
    for name in ("one", "two"):
        (tmp_path / name).symlink_to(tmp_path)
    assert member_names(tmp_path) == ["a.csv"]


def test_readers_that_go_line_by_line_refuse_an_endless_one(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_BYTES", 100)
    monkeypatch.setattr(products, "_STREAM_FROM", 0)
    product = json.dumps({"code": "1" * 100})
    (tmp_path / "a.jsonl").write_text(product)
    with pytest.raises(InputError, match="the limit for one line"):
        list(products.read_products(tmp_path / "a.jsonl"))
    (tmp_path / "a.json").write_text(f"[{product}]")
    assert len(list(products.read_products(tmp_path / "a.json"))) == 1
    (tmp_path / "BACI_HS92_Y2020_V1.csv").write_text("t,i,j,k,v,q" + "," * 100)
    with pytest.raises(InputError, match="the limit for one line"):
        read_year(Release.at(tmp_path), 2020, {"760110"}, Coverage())


def test_a_dump_of_products_is_measured_a_slice_at_a_time(tmp_path, small_limits, monkeypatch):
    pl.DataFrame({"ingredients_text": LONG}).write_parquet(tmp_path / "a.parquet")
    with pytest.raises(InputError, match="one document"):
        list(products.read_products(tmp_path / "a.parquet"))
    monkeypatch.setattr(parquet_dump, "_ROWS_AT_ONCE", 50)
    assert len(list(products.read_products(tmp_path / "a.parquet"))) == len(LONG)
