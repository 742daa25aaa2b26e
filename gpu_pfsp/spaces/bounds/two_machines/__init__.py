"""Bounds that keep two machines and solve them exactly."""
