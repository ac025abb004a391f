"""A book of forwards and European options: its value, its risk and its P&L explain."""
