"""The data: instances, problems, schedules and results. Nothing here imports Numba."""
