"""What OpenStreetMap tags mean for one kind of vehicle: where it may drive, when, and how fast."""
