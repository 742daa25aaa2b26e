"""Subset tables: for each set of jobs, a bound on the time that any order of it takes."""
