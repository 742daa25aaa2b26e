"""Bounds that keep one machine and solve it exactly, by Jackson's rule or by Smith's."""
