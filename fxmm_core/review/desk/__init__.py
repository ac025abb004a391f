"""The review of a desk's own trading. Start reading at `study.py`, which asks each question."""
