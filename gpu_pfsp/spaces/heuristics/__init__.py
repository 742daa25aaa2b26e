"""What only some problems' heuristics need. The heuristics for all are in search/heuristics."""
