"""The node record, and the code that expands records for any space."""
