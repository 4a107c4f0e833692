"""The driver's page, saved or live."""
