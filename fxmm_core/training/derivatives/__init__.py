"""The derivatives desk: quote forwards and options day by day, hedge, and explain the P&L.

A `DerivativesLesson` and a seed give a `DerivativesTape` of market days and client requests. An
`OptionBook` plays actions on it, within `rules`. `reference` is the dealer to beat, and the coach.

The game follows Elliot T. Jones's "FX derivatives (Market Maker) Technical report", 2024. It
departs from the report in these ways, for USDMXN:

- Spot is discounted at the USD rate and the strike at the MXN rate, as the report's own parity
  equation requires. Its option formulas have them the other way round.
- The drift in d₁ uses the difference of the two rates, where the report has one rate.
- (5 − T)/4 weighs the 1-year vol. The report applies it so, but calls it the 5-year vol's weight.
- Rates are continuous. The report equates simple and continuous growth.
- A dealer whose client bought a forward buys spot to hedge. The report sells it.
- The gamma term is ½·Γ·ΔS², where the report takes a second derivative of the move.
- Theta is a revaluation, and each rho multiplies the change in its own rate. The report has a carry
  formula, and multiplies the foreign rho by the change in the forward.
- Deltas add up, so a hedge may be against the whole book. The report hedges each trade alone.
"""
