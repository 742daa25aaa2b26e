"""Backends bound the children of a batch of nodes. See `protocol` and `record`."""
