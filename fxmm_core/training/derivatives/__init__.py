"""The derivatives desk: quote forwards and options day by day, hedge, and explain the P&L.

A `DerivativesLesson` and a seed give a `DerivativesTape` of market days and client requests. An
`OptionBook` plays actions on it, within `rules`. `reference` is the dealer to beat, and the coach.
"""
