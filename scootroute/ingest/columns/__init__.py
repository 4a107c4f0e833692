"""Decide which column of a table holds what, and read its cells."""
