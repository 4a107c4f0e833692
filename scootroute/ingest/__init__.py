"""Read scooters and targets from files and feeds, and choose the scooters that need work."""
