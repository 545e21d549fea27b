"""Rates over many channels. `sweep.py` is the way in."""
