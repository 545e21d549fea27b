"""Searching for the best parameters. `search.py` puts the steps in order."""
