"""Which rows of a table are jobs."""
