"""Lower bounds on a whole problem, which rise as they are given more work."""
