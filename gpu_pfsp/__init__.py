"""An exact solver for the permutation flow shop."""
