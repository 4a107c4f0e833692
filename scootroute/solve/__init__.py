"""A cost matrix in, trips out. Nothing here knows geography."""
