"""The volatility smile: quotes, the surface through them, and prices on it."""
