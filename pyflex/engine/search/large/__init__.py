"""Fleets too large for one LP: aggregation, a restricted problem, and its decompositions."""
