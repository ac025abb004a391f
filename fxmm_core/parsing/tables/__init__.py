"""From a file, however it was saved, to typed columns. Columns go by position.

    table = read_tables(file)[0]  # there is one for each member of a zip and sheet of a workbook
    table.names  # ("time", "pair", "size"), with "" where a column has no header
    table.sample  # the first rows of data, as text; empty if there are none
    rows = table.read(times=table.time_columns, numbers=[2], texts=[1], date_order=None)
    rows.unreadable  # by column, the cells that are neither a value nor a gap
    rows.times.utc  # datetime64[us], NaT for a gap
    rows.numbers[2]  # floats, NaN for a gap
    rows.texts[1]  # a Categorical of the exact text, trimmed
    rows.lines  # the line of the file that each row came from

`read` may raise an Ambiguity, for `date_order` (dmy, mdy) or `decimal` (point, comma).
"""

from fxmm_core.parsing.tables.dates import DATE_ORDERS, Times
from fxmm_core.parsing.tables.numbers import DECIMALS
from fxmm_core.parsing.tables.rows import Rows
from fxmm_core.parsing.tables.table import Table, read_tables

__all__ = ["DATE_ORDERS", "DECIMALS", "Rows", "Table", "Times", "read_tables"]
