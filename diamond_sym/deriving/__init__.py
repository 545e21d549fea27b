"""What follows from a network or from rows: the cut-set bound, dominance and elimination."""
