import gzip
import json
import random
import unicodedata

import polars as pl
import pytest
import xlsxwriter

from tradewind.coverage import Coverage
from tradewind.errors import InputError
from tradewind.resources.files.tabular import (
    Field,
    parse_numbers,
    read_cells,
    read_header,
    read_json,
    read_table,
)

FIELDS = [Field("product"), Field("country"), Field("hs"), Field("tonnes", "number")]
CLEAN = 'product,country,hs,tonnes\n"café, green",Türkiye,090111,1234.5\nzinc,NA,9999AA,-0.25\n'
ROWS = [("café, green", "Türkiye", "090111", 1234.5), ("zinc", "NA", "9999AA", -0.25)]
SEMICOLONS = "product;country;hs;tonnes\ncafé, green;Türkiye;090111;1.234,5\nzinc;NA;9999AA;-0,25\n"


def saved(tmp_path, content, name="table.csv"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return tmp_path / name


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


SAME = {
    "marked": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decomposed": unicodedata.normalize("NFD", CLEAN),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "semicolons": SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "declared": "sep=;\n" + SEMICOLONS,
    "title": "Harvest, by country, 2024\n\n" + SEMICOLONS,
    "headings": CLEAN.replace("product,country,hs", "Product , COUNTRY,HS"),
    "empty rows": CLEAN.replace("\nzinc", "\n\n  \n,,,\nzinc") + ",,,\n",
    "aligned": CLEAN.replace('",Türkiye,', '"  , Türkiye\xa0,'),
    "thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("-0", "\u22120"),
    "fenced": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("form", SAME)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, form):
    assert read_table(saved(tmp_path, SAME[form]), FIELDS).drop("row").rows() == ROWS


def test_parquet_json_and_workbooks_read_like_csv(tmp_path):
    names = [field.name for field in FIELDS]
    frame = pl.DataFrame(ROWS, schema=names, orient="row")
    frame.write_parquet(tmp_path / "a [1].parquet")
    saved(tmp_path, json.dumps(frame.to_dicts()), "a.JSON")
    workbook(tmp_path / "a.xlsx", notes=[["Read me"]], data=[["A title"], [], names, *ROWS])
    for name in ("a [1].parquet", "a.JSON", "a.xlsx"):
        assert read_table(tmp_path / name, FIELDS).drop("row").rows() == ROWS
    assert read_table(tmp_path / "a.xlsx", FIELDS)["row"].to_list() == [4, 5]


REFUSED = [
    ("", "is empty"),
    (CLEAN.encode("gbk"), "line 2: is not UTF-8"),
    (CLEAN.replace("é", "e").replace("Türkiye", "Россия").encode("cp1251"), "line 2: is not UTF-8"),
    (CLEAN.encode().replace("ü".encode(), b"\xfc"), "line 2: is not UTF-8"),
    (CLEAN.replace("tonnes", "tones"), "no column 'tonnes'.*Is it 'tones'"),
    (CLEAN.replace("tonnes", "tonnes,Tonnes"), "two columns"),
    (CLEAN.replace("1234.5", "1234,5"), "row 2: has more cells than the header"),
    (CLEAN.replace('green"', "green"), "row 2: has a quotation mark"),
    (CLEAN.replace("1234.5", "about 3"), "row 2, column tonnes: 'about 3' is not a number"),
    (CLEAN.replace("1234.5", "inf"), "'inf' is not a number"),
    (CLEAN.replace("1234.5", "1e999"), "'1e999' is not a number"),
    (CLEAN.replace("1234.5", "10³"), "'10³' is not a number"),
    (CLEAN.replace("1234.5", ""), "row 2, column tonnes: needs a value"),
    (CLEAN.replace("zinc", "#REF!"), "row 3, column product: holds a spreadsheet error"),
    (CLEAN + "Total,,,1234.25\n", "row 4: is a row of totals"),
    (SEMICOLONS.replace("1.234,5", "1.234").replace("-0,25", "7"), "decimal mark or a thousands mark"),
    (CLEAN.replace("1234.5", '"1,234"').replace("-0.25", "7"), "decimal mark or a thousands mark"),
    (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "truncated gzip"),
    (b"PAR1 and no more", "truncated Parquet"),
    (b"PK\x03\x04 and no more", "truncated archive"),
    (random.Random(0).randbytes(2000), "not UTF-8"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=range(len(REFUSED)))
def test_what_cannot_be_read_for_sure_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        read_table(saved(tmp_path, content), FIELDS)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234", "7"], [1.234, 7]),
        (["1.234", "0,5"], [1234, 0.5]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "0.5"], [1234, 0.5]),
        (["1,234", "1,000,000"], [1234, 1e6]),
        (["1,234", "0.5", "0,5"], [None, 0.5, 0.5]),
        (["0,125", "1,5E-3", "1 200", "1'200.5", "1,23,4", "NA"], [0.125, 0.0015, 1200, 1200.5, None, None]),
    ],
)
def test_other_cells_settle_what_a_mark_means(cells, expected):
    assert parse_numbers(pl.Series(cells))["value"].to_list() == expected


def test_numbers_in_any_convention_are_read_right_or_refused():
    chance, refused = random.Random(1), 0
    for _ in range(150):
        decimal, thousands = chance.choice([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")])
        digits = chance.randrange(5)
        numbers = [round(chance.uniform(-1, 1) * 10 ** chance.randrange(8), digits) for _ in range(2)]
        marks = str.maketrans({".": decimal, ",": thousands})
        read = parse_numbers(
            pl.Series([f"{n:,.{digits}f}".translate(marks) for n in numbers]), point="unknown"
        )
        for number, (value, problem) in zip(numbers, read.iter_rows(), strict=True):
            assert value == number or "thousands mark" in problem
            refused += problem is not None
    assert 0 < refused < 30


def test_kinds_aliases_and_optional_columns(tmp_path):
    fields = [
        Field("year", "integer", aliases=("t",)),
        Field("share", "share", blank=True),
        Field("kept", "flag"),
        Field("mass", "number", required=False),
    ]
    table = read_table(saved(tmp_path, "T,share,kept\n2020.0,80%,TRUE\n\n2021,,no\n"), fields)
    assert table.rows() == [(2020, 0.8, True, None, 2), (2021, None, False, None, 4)]
    for row, message in (("2020.5,1,no", "not a whole number"), ("2020,1,maybe", "neither true nor false")):
        with pytest.raises(InputError, match=message):
            read_table(saved(tmp_path, f"year,share,kept\n{row}\n"), fields)


def test_what_is_assumed_or_passed_over_is_counted(tmp_path):
    coverage = Coverage()
    file = saved(tmp_path, "country,tonnes,remark\nTürkiye,NA,x\n".encode("cp1252"))
    read_table(file, [Field("country"), Field("tonnes", "number", blank=True)], coverage=coverage)
    assert dict(coverage.frame().select("topic", "subject").rows()) == {
        "encoding assumed": "table.csv",
        "number not given": "table.csv: tonnes",
        "column not used": "table.csv: remark",
    }


def test_a_workbook_keeps_every_digit_and_hides_no_failed_formula(tmp_path):
    fields = [Field("hs"), Field("amount", "number", blank=True)]
    rows = [["hs", "amount"], [760110, 1.23456789012e-14], ["010121", 1.125], ["x", "0.5"]]
    table = read_table(workbook(tmp_path / "a.xlsx", data=rows), fields)
    assert table.drop("row").rows() == [("760110", 1.23456789012e-14), ("010121", 1.125), ("x", 0.5)]
    with pytest.raises(InputError, match=r"'125\.000' may have a decimal mark or a thousands mark"):
        read_table(workbook(tmp_path / "a.xlsx", data=[rows[0], ["x", "125.000"], ["y", "0,5"]]), fields)
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, rows[0])
        sheet.write_string(1, 0, "x")
        sheet.write_formula(1, 1, "=1/0", None, "#DIV/0!")
    with pytest.raises(InputError, match="row 2, column amount: '#ERROR' is not a number"):
        read_table(tmp_path / "b.xlsx", fields)


def test_of_two_sheets_that_fit_neither_is_guessed(tmp_path):
    path = workbook(tmp_path / "a.xlsx", old=[["hs"], ["1"]], new=[["hs"], ["2"]])
    assert read_table(path, [Field("hs")], sheet="NEW")["hs"].to_list() == ["2"]
    with pytest.raises(InputError, match="'old' and 'new' fit equally"):
        read_table(path, [Field("hs")])


def test_header_and_cells_without_knowing_the_columns(tmp_path):
    assert read_header(saved(tmp_path, SAME["title"])) == ["product", "country", "hs", "tonnes"]
    assert read_cells(saved(tmp_path, "a, b;1,5\n\nc;\n")).rows() == [("a, b", "1,5", 1), ("c", None, 3)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"a": 1,\n}', "line 2: is not valid JSON"),
        ('{"a": 1, "a": 2}', "'a' twice"),
        ("[" * 10**5, "too deeply"),
    ],
    ids=range(3),
)
def test_bad_json_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_json(saved(tmp_path, content, "a.json"))
