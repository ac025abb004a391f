"""From a user's own files to the numbers of a market."""
