"""Forward curves from deposit rates or points, and the outrights and swaps priced on them."""
