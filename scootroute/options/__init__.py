"""The commands and their options, each declared once. `model/option.py` says how, and `commands.py` lists them all.

`--help` loads this package, so it imports nothing heavy.
"""
