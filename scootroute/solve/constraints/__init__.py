"""The constraints and objectives of the search, one to a file.

To add one, write a named tuple that implements some of the hooks in `sisr/hooks.py`, with a class method `build` that
takes a context from `build_context.py`, and add it in `assembly.py`. For a resource that each van has so much of for
the night, subclass `resource_limit.ResourceLimit`, as `shift_length.py` does.
"""
