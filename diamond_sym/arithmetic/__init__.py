"""A formula's value: in floats, in intervals, in high precision, or as a sum of exact terms."""
