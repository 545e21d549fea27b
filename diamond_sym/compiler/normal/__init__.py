"""The passes from any way of writing to one normal form. `compiler/passes.py` orders them."""
