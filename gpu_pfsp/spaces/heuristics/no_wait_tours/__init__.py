"""Local search for no-wait shops, whose orders are tours through a table of delays."""
