"""What runs beside the tree, for better schedules and a higher lower bound."""
