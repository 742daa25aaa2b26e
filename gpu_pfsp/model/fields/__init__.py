"""The checks of what a user gives as the fields of an instance."""
