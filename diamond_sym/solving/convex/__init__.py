"""Programs that are concave in time and energy: their best powers, and a bound from above."""
