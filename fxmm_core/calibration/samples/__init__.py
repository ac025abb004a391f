"""Synthetic files of each kind that users bring, for the pages, the docs and the tests."""

from pathlib import Path

SAMPLE_RATES = Path(__file__).with_name("synthetic-rates.csv")
SAMPLE_LOG = Path(__file__).with_name("synthetic-requests.csv.gz")
SAMPLE_TRADES = Path(__file__).with_name("synthetic-trades.csv")
