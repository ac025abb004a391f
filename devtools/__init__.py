"""What the tests, the benchmarks and the docs use. It is not part of the package."""
