"""Ways to find good schedules. They prove nothing, except a beam that never overflows."""
