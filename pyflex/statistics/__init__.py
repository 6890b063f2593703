"""From a sample of days and draws to intervals and verdicts."""
