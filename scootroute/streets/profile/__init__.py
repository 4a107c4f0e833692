"""What OpenStreetMap tags mean for a vehicle or a walker: where it may go, when, and how fast."""
