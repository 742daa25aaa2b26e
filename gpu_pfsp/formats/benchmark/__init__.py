"""Benchmark files: a line with the numbers of jobs and machines, then the times."""
