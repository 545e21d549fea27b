"""A spec from the LaTeX of a paper. `reader.py` puts the steps in order."""
