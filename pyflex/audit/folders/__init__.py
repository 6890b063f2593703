"""Whole folders: a run's days in order, its statistics, tunings and sensitivities."""
