"""Charts and tables of what was measured from a user's data."""
