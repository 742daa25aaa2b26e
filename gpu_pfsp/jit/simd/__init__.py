"""Vector types and operations for compiled code."""
