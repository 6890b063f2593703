"""Drawings of the analyses. Each takes its DataFrame and gives a Plotly figure as a plain dict."""
