"""OpenStreetMap in, a StreetNetwork out, and shortest legal paths on it."""
