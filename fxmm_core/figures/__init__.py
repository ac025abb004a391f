"""Results as Plotly figures: plain dicts, which are far quicker to build than `go.Figure`s."""
