"""Solving linear programs: one through PuLP, one exactly, or a batch at once."""
