"""A book of forwards and European options in one pair: its value, risk and P&L explain."""
