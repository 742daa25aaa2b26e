"""A problem as a network of events and arcs, from which every bound is derived."""
