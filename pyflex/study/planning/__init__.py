"""Which days a run simulates, and the jobs that this makes."""
