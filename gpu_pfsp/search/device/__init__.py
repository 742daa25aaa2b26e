"""A GPU in the search: its share of the tree, its probes, and the host's copy of its nodes."""
