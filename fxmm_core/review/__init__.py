"""Looks back over real data. A replay runs policies over a real price history."""
