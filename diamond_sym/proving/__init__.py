"""Inequalities between capacities, at every SNR. `prover.py` is the way in."""
