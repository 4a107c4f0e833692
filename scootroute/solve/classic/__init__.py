"""The thesis's methods. As there, each task that they are given is a single scooter."""
