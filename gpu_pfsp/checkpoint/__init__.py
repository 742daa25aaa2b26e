"""Saving a search to a file, and opening it again."""
