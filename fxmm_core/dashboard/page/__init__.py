"""What a page declares: its inputs, the jobs that it needs, and its result."""
