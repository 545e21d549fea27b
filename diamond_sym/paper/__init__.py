"""The figures, claims and report of The Gaussian Two-way Diamond Channel (arXiv:1310.1153)."""
