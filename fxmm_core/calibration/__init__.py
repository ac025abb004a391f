"""Estimates a market's parameters from a user's own files."""
