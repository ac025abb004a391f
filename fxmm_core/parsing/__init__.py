"""Turns what users type, paste or upload into text, tables, numbers and dates."""
