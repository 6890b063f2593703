"""Costs, the objective, each row of the ledger, and the totals."""
