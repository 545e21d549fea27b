"""The checks of a converse. `checks.py` puts them in order."""
