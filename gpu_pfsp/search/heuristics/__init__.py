"""The search for better schedules: iterated greedy and beam search, over any space."""
