"""Prices against the schedules that they cleared, lost opportunities, and the rule for ties."""
