"""The domain model: tasks, scooters, targets, vehicles, settings, plans and events. It imports no other layer."""
