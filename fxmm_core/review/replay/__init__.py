"""Policies run over real prices."""
