"""Reads a user's file of trades into a table of their terms."""
