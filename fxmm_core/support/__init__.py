"""Plumbing that knows nothing of FX: errors, workers, files and compiling."""
