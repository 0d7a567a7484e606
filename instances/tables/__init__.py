"""The one reader and writer behind every table: CSV, Excel or DataFrame."""

from .headers import Column
from .reader import PlanSource, Row, Table, TableSource, is_frame, read_table
from .writer import Records, csv_text

__all__ = [
    "Column",
    "PlanSource",
    "Records",
    "Row",
    "Table",
    "TableSource",
    "csv_text",
    "is_frame",
    "read_table",
]
