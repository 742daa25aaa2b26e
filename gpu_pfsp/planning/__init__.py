"""Around the search: lists of objectives, first orders, and planning again."""
