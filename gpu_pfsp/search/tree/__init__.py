"""The proof: open nodes, the walker that expands them, and estimates of their number."""
