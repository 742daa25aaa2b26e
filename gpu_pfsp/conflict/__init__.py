"""Which limits of an infeasible shop conflict, found by searching relaxed copies of it."""
