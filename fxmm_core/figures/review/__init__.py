"""The review of a desk's own trading, as charts, tables and sentences."""
