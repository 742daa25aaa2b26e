"""Probes: complete searches under a low cutoff, which raise the floor when they find nothing."""
