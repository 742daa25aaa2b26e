"""What each column of a table is: a machine, a name, a date, a quantity or something else."""
