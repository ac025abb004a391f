"""Puts the pages and the routes together into a Dash app."""
