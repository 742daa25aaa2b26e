"""Tables with a row for each operation."""
