"""Schedules for any mix of constraints and objectives, from the general step."""
