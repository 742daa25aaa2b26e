"""What one cell can say: a number, a duration, a date, a unit or a heading."""
