"""The paper for a risk committee. Start reading at `paper.py`."""
