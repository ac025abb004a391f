"""A market as the editor's grids of text.

A row maps column keys to text, and has an `id`. A column such as `bid:7` belongs to the size whose
row has that id, and `rho:3` likewise to a currency. A row's `assumed` names its assumed values, and
`was` is the name that its currency or tier has in the market that the grids began as.
"""

Row = dict[str, str]
Grids = dict[str, list[Row]]

GRID_OF = {"currency": "currencies", "pair": "pairs"}  # where each kind of name has its rows
ROWS_OF = {"skews": "pairs", "markups": "clients"}  # these grids show more cells of another's rows
