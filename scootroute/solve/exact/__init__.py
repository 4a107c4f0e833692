"""Lower bounds and proved optima."""
