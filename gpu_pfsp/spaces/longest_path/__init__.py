"""Makespan and lateness, whose value is a longest path."""
