"""Plan the rest of a night from where the vans are."""
