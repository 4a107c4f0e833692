"""Snapped scooters to a matrix, to a solution, to a Plan with paths, times and vans."""
