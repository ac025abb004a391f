"""A market as the editor's grids of text.

A row maps column keys to text, and has an `id`. A column such as `bid:7` belongs to the size whose
row has that id, and `rho:3` likewise to a currency. A row's `assumed` names its assumed values.
"""

Row = dict[str, str]
Grids = dict[str, list[Row]]
