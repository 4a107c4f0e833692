"""Write a plan in the formats of other tools. `registry.py` lists the formats."""
