"""Turns a link into the market, the policy and the view that it describes."""
