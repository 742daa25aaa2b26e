"""Benchmarks. Run each from the checkout as a module, such as `python -m bench.proofs`."""
