"""Read OpenStreetMap into a `StreetMap`, build networks to drive and walk on, and find shortest legal paths."""
