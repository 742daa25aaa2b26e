"""Results for people and for other programs: text, files and charts."""
