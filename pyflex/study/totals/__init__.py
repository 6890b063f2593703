"""Each day's totals, the run's summary, and its warnings."""
