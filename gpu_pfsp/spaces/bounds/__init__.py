"""Lower bounds beyond a node's own one-machine bound."""
