"""The thesis's methods. They split every pile into single scooters, as it does."""
