"""A PyPSA network, read as the problem that its `optimize` solves."""
