"""Measurements of policies and simulations, ready to draw or to tabulate."""
