"""Studies that answer a question about a policy. Each returns a `Report`."""
