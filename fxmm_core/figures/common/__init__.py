"""What all figures share: charts, tables, tiles and the formatting of numbers."""
