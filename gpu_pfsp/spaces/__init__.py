"""What each kind of model gives to the search: its state, step, bounds and guide, compiled."""
