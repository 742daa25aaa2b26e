"""The built-in benchmark instances, generated from their seeds."""
