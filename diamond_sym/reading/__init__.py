"""A spec from a name or a file. `loading.py` is the way in."""
