"""One search from start to stop: its threads, devices and sharing of time."""
