"""A Plan in, the text of a file out."""
