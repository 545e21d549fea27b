"""The checks of a protocol. `checks.py` puts them in order."""
