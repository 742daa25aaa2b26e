"""The search: one walker, the threads that run it, and how they spend their time."""
