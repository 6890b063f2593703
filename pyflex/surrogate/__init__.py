"""Models that stand in for real time, and are quick enough to run on every scenario."""
