"""Numerical methods that know nothing of relays: HiGHS, branch and bound, and tolerances."""
