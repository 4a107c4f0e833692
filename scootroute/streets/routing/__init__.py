"""Shortest legal paths: a contraction hierarchy over the turns, and hub labels for the stops."""
