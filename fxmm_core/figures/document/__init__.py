"""Boards and prose as one HTML file that opens offline, runs no script and prints well."""
