"""Proofs of a lower bound on plain makespan that others can check: see docs/certificates.md."""
