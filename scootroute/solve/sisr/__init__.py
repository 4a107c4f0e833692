"""The compiled core of the search: slack induction by string removals (SISR), under simulated annealing.

`anneal.py` has the main loop. It reads a `SearchData` (`data.py`), edits a `SearchState` (`state.py`), and leaves all
that is particular to a problem to the constraints, which it calls through `hooks.py`.

Python code sets a search up with `region_tables.py`, `build_data.py` and `state_io.py`, and runs it with `cooling.py`.
"""
