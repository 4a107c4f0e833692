"""The dispatcher's live page."""
