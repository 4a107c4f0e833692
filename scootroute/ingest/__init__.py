"""Read scooters and targets from files and feeds, and choose the scooters that need work.

The steps, in order:

1. `sources.py` opens a file, a URL or an upload.
2. `formats/` turns the bytes into a `Table` of records.
3. `located_records.py` gives each record an id, a position, a time window and its numbers, with `columns/`.
4. `read_scooters.py` makes scooters of those records, and `target_rows.py` makes targets.
5. `filters.py` and `task_selection.py` decide which scooters need work, and which work.
"""
