"""From a value function to quotes, hedge rates and the internalization region.

`value` holds θ, `clients` and `hedging` the two Hamiltonians, and `policy` puts them together.
Symbols and units are those of docs/methods/model.md, and equation numbers are the paper's.
"""
