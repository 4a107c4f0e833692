"""Costs in, trips out, with no geography. Start at `problem.py` and `methods.py`."""
