"""Moving a job to its best position, for iterated greedy."""
