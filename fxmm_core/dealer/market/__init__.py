"""The market, its file, its limits and the bundled examples."""
