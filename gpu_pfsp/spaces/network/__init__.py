"""A problem as events and arcs, from which the general space derives its recursion and bounds."""
