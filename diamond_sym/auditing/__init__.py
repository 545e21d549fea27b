"""Findings on a constraint set. `audit.py` puts the checks in order."""
