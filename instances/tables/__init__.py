"""The one reader and writer behind every table: CSV, Excel or DataFrame."""

from .headers import Column
from .reader import Row, Table, TableSource, read_table
from .writer import Records, csv_text

__all__ = ["Column", "Records", "Row", "Table", "TableSource", "csv_text", "read_table"]
