"""The passes that bring every way of writing a spec to one normal form. `passes.py` orders them."""
