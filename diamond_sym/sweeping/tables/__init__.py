"""The CSV of a sweep: channels in, rates out."""
