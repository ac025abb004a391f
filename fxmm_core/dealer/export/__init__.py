"""A policy as a pricing engine takes it. docs/reference/export-file.md defines the file.

`policy_file` puts the file together from `series`, `vectors` and `simple_form`. `quote_sheet` gives
one book's quotes, for the command line and the server alike.
"""
