"""Tables of bounds over sets of jobs."""
