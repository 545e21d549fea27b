"""LaTeX that compiles, fits the page and reads back. `document.py` is the way in."""
