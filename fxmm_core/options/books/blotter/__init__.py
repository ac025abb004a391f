"""A user's own book: a file of trades and two market snapshots, to its risk and P&L explain."""
