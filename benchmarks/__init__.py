"""Measurements beside peers. `python -m benchmarks` runs them; docs/benchmarks.md has the results."""
