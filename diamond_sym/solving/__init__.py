"""Numbers from a compiled spec on one channel: a point, a region or a closed form."""
