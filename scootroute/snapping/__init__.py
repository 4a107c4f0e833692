"""Attach scooters, targets and depots to places where a van can stop, with the walk to each."""
