"""A spec in another model, or on directed links: mechanically, or not at all."""
