"""Charts and tables of each study's report."""
