"""Forwards, swaps, options and the smile."""
