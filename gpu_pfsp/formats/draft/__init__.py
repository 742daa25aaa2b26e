"""An instance's fields as cells of the file, and the exact numbers that they stand for."""
