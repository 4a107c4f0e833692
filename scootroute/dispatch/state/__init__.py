"""The present state of a night, derived from its log."""
