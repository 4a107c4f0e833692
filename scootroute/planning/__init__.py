"""Between the streets and the solver: build the problem, and turn its solution into paths and times."""
