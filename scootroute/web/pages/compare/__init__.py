"""The report of `scootroute compare`."""
