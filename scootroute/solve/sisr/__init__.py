"""The compiled core of the search: slack induction by string removals (SISR), under simulated annealing."""
