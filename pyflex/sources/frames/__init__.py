"""A case's tables as DataFrames: read them, give them back, and edit them."""
