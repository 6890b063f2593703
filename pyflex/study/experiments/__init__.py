"""Studies that choose their own runs: study=resolve, task=sensitivity and task=tune."""
