"""The constraints and objectives of the search, one to a file. Each implements some of `sisr/hooks.py`."""
