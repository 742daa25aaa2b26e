"""The CPU backend for every constraint and objective: one step, and a bound for each objective."""
