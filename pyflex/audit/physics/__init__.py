"""Balances, requirements, and the limits of units and storage."""
