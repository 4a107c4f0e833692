"""Attach scooters, targets and depots to places where a van can stop, with the walk to each.

A *stop* here is a node of the street network at which a van may park. Walks run over the *walk network*, which has
nodes of its own. `snap.py` is the entry point.
"""
