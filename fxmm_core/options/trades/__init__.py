"""A trade as a dealer types it: its legs, their strikes and dates, and its price on the smile."""
