"""Read OpenStreetMap data in any format, and build a `StreetMap` from it."""
