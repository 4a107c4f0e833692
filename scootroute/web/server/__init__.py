"""`scootroute serve`: a night under way, between the dispatcher's page and the drivers' phones."""
