"""Record what scootroute does on many seeded scenarios, to show that a change to the code alters nothing.

The tool reaches the product only through its released surface: the command line, the names that `scootroute` exports,
and the routes of `scootroute serve`. It therefore works unchanged on commits whose internal modules differ.
"""
