"""Run, resume and distribute jobs."""
