"""The HTML pages, and the server that keeps the live ones up to date."""
