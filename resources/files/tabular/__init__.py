"""The one reader of tables as people save them. It gives the clean result or names the cause."""

from .fields import Field, column_key
from .folders import tables_in
from .numbers import parse_numbers
from .table import read_cells, read_header, read_table
from .text import lines_of, read_json, read_text

__all__ = [
    "Field",
    "column_key",
    "lines_of",
    "parse_numbers",
    "read_cells",
    "read_header",
    "read_json",
    "read_table",
    "read_text",
    "tables_in",
]
