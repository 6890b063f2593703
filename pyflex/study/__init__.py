"""Plan, run, resume and distribute a study; out of sample; tuning."""
