"""The price, Greeks and strike of one option at a flat volatility."""
