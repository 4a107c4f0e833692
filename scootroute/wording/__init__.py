"""Phrases that the terminal, the pages and the exports share."""
