"""Finding good schedules: dives, rounding and large-neighbourhood search. They prove nothing."""
