"""The compiled engine, which runs a policy over a tape. Importing its modules imports numba.

`value`, `quoting` and `hedging` repeat the formulas of `Policy` for one inventory at a time, and a
test holds the two together. `orders` and `accounting` carry out and book the hedges, `clock`
follows the day, `desk` follows a desk's own rule, `strategy` asks a user's code, and `loop` drives
them all. Symbols and units are those of docs/methods/model.md, and equation numbers are the
paper's.

An inventory `y` has a slot for each currency and a last one for the reference currency, so that a
trade in any pair can update two slots. Kernels allocate nothing: they write to arrays passed in.
"""
