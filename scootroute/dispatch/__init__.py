"""A night under way: what the vans have done, and the plan for the rest."""
