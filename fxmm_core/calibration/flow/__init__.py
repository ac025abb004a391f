"""Fill curves and request rates, from a log of client requests."""
