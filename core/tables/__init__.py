"""The one reader of input tables: CSV (also gzipped), TSV, XLSX, JSON, JSON Lines and Parquet."""

from .columns import LATITUDE, LONGITUDE, InputColumn
from .reader import Conventions, read_table, typed_rows

__all__ = ["LATITUDE", "LONGITUDE", "Conventions", "InputColumn", "read_table", "typed_rows"]
