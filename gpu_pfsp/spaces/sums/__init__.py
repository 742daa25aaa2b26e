"""Flow time and tardiness, whose value is a weighted sum over the jobs."""
