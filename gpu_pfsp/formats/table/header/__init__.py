"""Where a table begins and ends, and what its header says."""
