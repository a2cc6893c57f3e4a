"""Plotly charts and read-only pydeck maps, drawn from finished results."""
