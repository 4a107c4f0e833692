"""Files and feeds in, scooters out; and snapping them to the streets."""
