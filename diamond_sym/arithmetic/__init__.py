"""A formula's value: in floats, in intervals, or in high precision."""
